"use strict";
const form = document.getElementById("filter");
const tests = [...document.querySelectorAll("[data-test]")].map((element) => {
  const [module, capability, verdict] = element.dataset.test.split(" ");
  // A failure is searched by its heading and reason, not by the files under them.
  const parts = element.matches("tr") ? [element] : element.querySelectorAll(":scope > summary, :scope > p");
  return { element, module, capability, verdict, text: [...parts].map((part) => part.textContent).join(" ").toLowerCase() };
});

function applyFilter() {
  const choices = ["module", "capability", "verdict"].filter((name) => form.elements[name].value);
  const words = form.elements.text.value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const test of tests) {
    const isChosen = choices.every((name) => test[name] === form.elements[name].value);
    test.element.hidden = !(isChosen && words.every((word) => test.text.includes(word)));
  }
  const isActive = choices.length + words.length > 0;
  for (const group of document.querySelectorAll(".cause, #tests .list")) {
    group.hidden = !group.querySelector("[data-test]:not([hidden])");
    group.open ||= isActive;
  }
  const rows = tests.filter((test) => test.element.matches("tr"));
  form.elements.count.value = `${rows.filter((test) => !test.element.hidden).length} of ${rows.length} tests`;
  form.classList.toggle("active", isActive);
}

form.addEventListener("input", applyFilter);
form.addEventListener("submit", (event) => event.preventDefault());
form.hidden = false;
applyFilter();

// Paper lists every failure, and gives the evidence for the first of each cause and for those opened by hand.
let openedForPrint = [];
addEventListener("beforeprint", () => {
  const wanted = document.querySelectorAll(".cause, .cause > details:first-of-type, #coverage .list");
  openedForPrint = [...wanted].filter((details) => !details.open);
  openedForPrint.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => openedForPrint.forEach((details) => (details.open = false)));
