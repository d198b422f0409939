// The filter, the addresses and the copy buttons of report.html. The page can be read without them.
//
// An address is `#` and parts joined by `&`: the filters, such as `verdict=fail`, and the id of an element to show.
"use strict";

/**
 * @typedef {object} Test
 * @property {HTMLElement} label Its label in the list of all tests.
 * @property {HTMLElement | undefined} evidenceLabel Its label under its cause, unless it passed or does not apply.
 * @property {Record<string, string[]>} fields For each filter but the search, the choices that it fits.
 * @property {string} text What the search looks in, in lower case.
 */

/**
 * @typedef {object} Address
 * @property {URLSearchParams} filters
 * @property {HTMLElement | null} target
 */

const FILTERS = ["q", "verdict", "feature", "capability", "module"];
const form = /** @type {HTMLFormElement} */ (document.getElementById("filter"));
const list = /** @type {HTMLDetailsElement} */ (document.getElementById("list"));
const allDetails = [...document.querySelectorAll("details")];
const tests = readTests();
/** Whether the newest entry of the history is a search that is still being typed. */
let isTyping = false;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let toggleTimer;

form.hidden = false;
addCopyButtons();
new ResizeObserver(measureBar).observe(form);
measureBar();
showAddress();
addEventListener("popstate", showAddress);
addEventListener("pagehide", rememberOpenDetails);
document.addEventListener("click", followClick);
document.addEventListener("toggle", noteToggle, true);
document.addEventListener("focusin", uncoverFocus);
form.addEventListener("input", changeFilter);
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("reset", (event) => {
  event.preventDefault();
  setFilters(new URLSearchParams());
  changeFilter(event);
  control("q").focus();
});

/** @returns {Test[]} */
function readTests() {
  const entities = (list.dataset.entities ?? "").split(" ");
  const evidenceLabels = new Map(all("[data-address]").map((label) => [label.dataset.address, label]));
  return all(".cases li").flatMap((row) => {
    const names = (row.dataset.entities ?? "")
      .split(" ")
      .filter(Boolean)
      .map((position) => entities[Number(position)]);
    const ofCase = [row.firstElementChild?.textContent, ...names].join(" ");
    return all("a", row).map((label) => {
      const address = label.id || (label.getAttribute("href") ?? "").slice(1);
      label.setAttribute("href", `#${address}`);
      const [, capability = "", feature = ""] = address.split(":");
      const evidenceLabel = evidenceLabels.get(address);
      const verdict = label.textContent?.endsWith("passed through") ? ["pass", "passed_through"] : [label.className];
      const fields = { verdict, feature: [feature], capability: [capability], module: [row.dataset.module ?? ""] };
      const text = [ofCase, label.textContent, capability, evidenceLabel && evidenceText(evidenceLabel)].join(" ");
      return { label, evidenceLabel, fields, text: text.toLowerCase() };
    });
  });
}

/**
 * What a failure is found by: its cause and its account, but not the labels of its neighbours.
 * @param {HTMLElement} label
 * @returns {string}
 */
function evidenceText(label) {
  const [cause, test] = [label.closest(".cause"), label.closest(".test")];
  const parts = [
    cause?.querySelector("h3"),
    ...(test?.querySelectorAll("dd.lines, dd > ul, summary > .fail, summary > .quiet") ?? []),
  ];
  return [cause?.id.replace("cause=", ""), ...parts.map((part) => part?.textContent)].join(" ");
}

/** Makes the page show its address. After a reload or Back, the browser itself restores the scroll position. */
function showAddress() {
  isTyping = false;
  const { filters, target } = parseAddress(location.hash);
  setFilters(filters);
  applyFilter();
  if (target?.closest("[hidden]")) {
    setFilters(new URLSearchParams());
    applyFilter();
  }
  all(".current").forEach((element) => element.classList.remove("current"));
  target?.classList.add("current");
  /** @type {number[] | undefined} */
  const opened = history.state?.opened;
  if (opened) {
    const positions = new Set(opened);
    allDetails.forEach((details, position) => (details.open = positions.has(position)));
    return;
  }
  if (isFiltered()) {
    list.open = true;
  }
  if (target) {
    reveal(target);
  } else if (isFiltered()) {
    form.parentElement?.scrollIntoView();
  }
  rememberOpenDetails();
}

/**
 * @param {string} hash
 * @returns {Address}
 */
function parseAddress(hash) {
  const parts = hash.slice(1).split("&");
  const id = parts.find((part) => !FILTERS.includes(part.split("=")[0] ?? ""));
  // Some mail programs encode the colons of a link.
  const target = id ? (document.getElementById(id) ?? document.getElementById(id.replaceAll(/%3A/gi, ":"))) : null;
  return { filters: new URLSearchParams(parts.join("&")), target };
}

/**
 * The address of an element under the present filters.
 * @param {string} id
 * @returns {string}
 */
function addressOf(id) {
  const filters = new URLSearchParams(FILTERS.map((name) => [name, control(name).value]).filter(([, value]) => value));
  return `#${[filters.toString(), id].filter(Boolean).join("&")}`;
}

/** @param {HTMLElement} target */
function reveal(target) {
  const shown = /** @type {HTMLElement} */ (target.closest(".test") ?? target);
  for (let details = shown.closest("details"); details; details = details.parentElement?.closest("details") ?? null) {
    details.open = true;
  }
  if (target.id === "tests") {
    list.open = true;
  }
  // The keyboard goes on from here.
  const focused = shown.querySelector(":scope > summary, :scope > h2, :scope > h3") ?? shown;
  if (focused instanceof HTMLElement) {
    if (!focused.matches("summary, a")) {
      focused.tabIndex = -1;
    }
    focused.focus({ preventScroll: true });
  }
  (shown.matches("a") ? (shown.closest("li") ?? shown) : shown).scrollIntoView();
}

/**
 * Gives a place in the history to a link within the page, and to a cause, test or module that is opened by hand.
 * @param {MouseEvent} event
 */
function followClick(event) {
  if (!(event.target instanceof Element) || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) {
    return;
  }
  rememberOpenDetails();
  const hash = event.target.closest("a[href^='#']")?.getAttribute("href");
  const details = event.target.closest("summary")?.parentElement;
  if (hash) {
    event.preventDefault();
    const { filters, target } = parseAddress(hash);
    const keepsFilters = !FILTERS.some((name) => filters.has(name)) && target && !target.closest("[hidden]");
    const address = keepsFilters ? addressOf(target.id) : hash;
    history[address === location.hash ? "replaceState" : "pushState"](null, "", address);
    showAddress();
  } else if (details instanceof HTMLDetailsElement && details.id) {
    isTyping = false;
    if (!details.open) {
      history.pushState(history.state, "", addressOf(details.id));
    } else if (details.contains(parseAddress(location.hash).target)) {
      history.replaceState(history.state, "", addressOf(details.parentElement?.closest("details")?.id ?? ""));
    }
  }
}

/** @param {Event} event */
function changeFilter(event) {
  const isSearch = event.target === control("q");
  history[isSearch && isTyping ? "replaceState" : "pushState"](null, "", addressOf(""));
  isTyping = isSearch;
  applyFilter();
  list.open ||= isFiltered();
  rememberOpenDetails();
  const findings = form.parentElement;
  if (findings && findings.getBoundingClientRect().top < 0) {
    findings.scrollIntoView();
  }
}

function applyFilter() {
  const choices = FILTERS.slice(1)
    .map((name) => ({ name, value: control(name).value }))
    .filter(({ value }) => value);
  const words = control("q").value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const test of tests) {
    const fits =
      choices.every(({ name, value }) => test.fields[name]?.includes(value)) &&
      words.every((word) => test.text.includes(word));
    test.label.hidden = !fits;
    test.evidenceLabel?.toggleAttribute("hidden", !fits);
  }
  all(".cases li").forEach((row) => (row.hidden = !row.querySelector("a:not([hidden])")));
  all(".test, .cause").forEach((group) => (group.hidden = !group.querySelector("[data-address]:not([hidden])")));
  for (const group of all(".cause, #causes, #inconclusive")) {
    const causes = group.id === "causes" ? `${share(all(".cause", group), "cause")}, ` : "";
    setText(group.querySelector(".count"), causes + share(all("[data-address]", group), "test"));
  }
  const total = share(
    tests.map((test) => test.label),
    "test",
  );
  all("#tests .count, #filter output").forEach((count) => setText(count, total));
  all(".nothing").forEach(
    (note) =>
      (note.hidden = Boolean(note.parentElement?.querySelector(".cause:not([hidden]), .cases li:not([hidden])"))),
  );
  form.querySelector("button")?.toggleAttribute("disabled", !isFiltered());
}

/**
 * As in "70 tests", or under a filter "3 of 70 tests".
 * @param {HTMLElement[]} elements
 * @param {string} noun
 * @returns {string}
 */
function share(elements, noun) {
  const shown = elements.filter((element) => !element.hidden).length;
  const whole = `${elements.length} ${noun}${elements.length === 1 ? "" : "s"}`;
  return shown === elements.length ? whole : `${shown} of ${whole}`;
}

/** Thousands of elements may open at once, and each one reports it. */
function noteToggle() {
  clearTimeout(toggleTimer);
  toggleTimer = setTimeout(rememberOpenDetails);
}

function rememberOpenDetails() {
  const opened = allDetails.flatMap((details, position) => (details.open ? [position] : []));
  // Browsers limit how often the history may be written.
  if (JSON.stringify(opened) !== JSON.stringify(history.state?.opened)) {
    history.replaceState({ opened }, "");
  }
}

function measureBar() {
  const height = getComputedStyle(form).position === "sticky" ? form.offsetHeight : 0;
  document.documentElement.style.setProperty("--bar", `${height}px`);
}

/**
 * Not every browser scrolls to an element that is within the window but behind the bar.
 * @param {FocusEvent} event
 */
function uncoverFocus({ target }) {
  if (target instanceof Element && target.matches("#findings section :focus-visible")) {
    requestAnimationFrame(() => {
      const covered = form.getBoundingClientRect().bottom - target.getBoundingClientRect().top;
      if (covered > 0 && document.activeElement === target) {
        scrollBy(0, -covered - 12);
      }
    });
  }
}

function addCopyButtons() {
  for (const command of all("pre.command")) {
    const [row, button] = [document.createElement("div"), document.createElement("button")];
    row.className = "copy";
    button.textContent = "Copy";
    button.ariaLive = "polite";
    button.addEventListener("click", async () => {
      getSelection()?.selectAllChildren(command);
      try {
        await navigator.clipboard.writeText(command.textContent ?? "");
        button.textContent = "Copied";
      } catch {
        button.textContent = "Selected";
      }
    });
    button.addEventListener("blur", () => (button.textContent = "Copy"));
    command.replaceWith(row);
    row.append(command, button);
  }
}

/** @param {URLSearchParams} filters */
function setFilters(filters) {
  for (const field of FILTERS.map(control)) {
    field.value = filters.get(field.name) ?? "";
    // An address may name a choice that this report does not have.
    field.value ||= "";
  }
}

/** @returns {boolean} */
function isFiltered() {
  return FILTERS.some((name) => control(name).value);
}

/**
 * @param {string} name
 * @returns {HTMLInputElement | HTMLSelectElement}
 */
function control(name) {
  return /** @type {HTMLInputElement | HTMLSelectElement} */ (form.elements.namedItem(name));
}

/**
 * @param {string} selector
 * @param {ParentNode} within
 * @returns {HTMLElement[]}
 */
function all(selector, within = document) {
  return [.../** @type {NodeListOf<HTMLElement>} */ (within.querySelectorAll(selector))];
}

/**
 * @param {Element | null} element
 * @param {string} text
 */
function setText(element, text) {
  if (element) {
    element.textContent = text;
  }
}
