// Uses report.html in Chromium as a reader would: `cargo build && npm ci && npm test`.
// STEPCONFORM names another binary, and CHROMIUM another browser than the `chromium` on PATH.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { after, before, describe, test } from "node:test";

import { chromium } from "playwright-core";

import { HOSTILE, comparison, faultless, library, translator, unanswered } from "./reports.mjs";

/** @typedef {import("playwright-core").Page} Page */

const DESKTOP = { viewport: { width: 1280, height: 720 } };
const PHONE = { viewport: { width: 320, height: 640 } };
const CRASH = "cause=crash-externally-defined-general-property";

describe("report.html", () => {
  /** @type {import("playwright-core").Browser} */
  let browser;

  before(async () => {
    const name = process.env.CHROMIUM ?? "chromium";
    const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => resolve(folder, name));
    const executablePath = onPath.find(existsSync);
    assert.ok(executablePath, `${name} is not on PATH`);
    browser = await chromium.launch({ executablePath });
  });
  after(() => browser.close());

  /**
   * A test that also fails if the page throws an error or asks for anything but itself.
   * @param {string} name
   * @param {string} url
   * @param {(page: Page) => Promise<void>} body
   * @param {import("playwright-core").BrowserContextOptions} options
   */
  function onPage(name, url, body, options = DESKTOP) {
    test(name, async () => {
      const page = await browser.newPage({ ...options, offline: true });
      page.setDefaultTimeout(60_000);
      /** @type {string[]} */
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("request", (request) => request.isNavigationRequest() || faults.push(request.url()));
      try {
        await page.goto(url);
        await body(page);
        assert.deepEqual(faults, []);
      } finally {
        await page.close();
      }
    });
  }

  onPage(
    "the first screen has the features, the worst problem, the standards and the claims",
    translator.url,
    async (page) => {
      const text = await firstScreen(page);
      const run = translator.rows.filter((row) => row.verdict !== "not_applicable");
      const passed = run.filter((row) => row.verdict === "pass").length;
      for (const words of [
        `${passed} of ${run.length} tests passed`,
        "Assembly structure",
        "ISO/TS 10303-1345",
        "Item definition structure",
        "whoever ran the test",
        "Loses some of an assembly",
      ]) {
        assert.ok(text.includes(words), `${words} is not in ${text}`);
      }
      assert.equal(await page.locator("table th").first().innerText(), "Feature");
      assert.doesNotMatch(text, /MIM|ARM|json-lines|EXPRESS|\d\/\d/);
    },
  );

  onPage("a crash comes first, in plain words, and a pass is not oversold", library.url, async (page) => {
    const text = await firstScreen(page);
    assert.match(text, /stated by the test lab.*passed through/s);
    assert.doesNotMatch(text, /SIGSEGV/);
    const titles = await page.locator("#worst li a").allInnerTexts();
    assert.deepEqual(
      titles.map((title) => title.split(" ")[0]),
      ["Crashes", "Refuses", "Changes"],
    );
  });

  onPage("a cell leads to its tests, and that survives a reload and Back", translator.url, async (page) => {
    const failed = translator.rows.filter((row) => row.feature === "placement" && row.verdict === "fail");
    const expectFiltered = async () => {
      assert.equal(await page.locator("output").innerText(), `${failed.length} of ${translator.rows.length} tests`);
      assert.equal(await page.getByLabel("Feature").first().inputValue(), "placement");
      assert.equal(await page.locator(".cases a:visible").count(), failed.length);
      await expectInView(page, "#causes h2");
    };
    await page
      .locator("#works tr", { hasText: "Placement" })
      .getByRole("link", { name: `${failed.length} failed` })
      .click();
    await expectFiltered();
    await page.reload();
    await expectFiltered();
    await page.goBack();
    await page.waitForFunction(
      (all) => document.querySelector("output")?.value === `${all} tests`,
      translator.rows.length,
    );
    await expectInView(page, "h1");
    await page.goForward();
    await page.waitForFunction(() => document.querySelector("output")?.value.includes(" of "));
    await expectFiltered();
  });

  onPage("every count in a table leads to that many tests", library.url, async (page) => {
    const links = await page.locator("#works td a").all();
    assert.ok(links.length >= 8);
    for (const link of links) {
      const count = parseInt(await link.innerText());
      await link.click();
      assert.equal(await page.locator(".cases a:visible").count(), count);
    }
  });

  onPage("every test has an address of its own", translator.url, async (page) => {
    const ids = await page.locator("[id]").evaluateAll((elements) => elements.map((element) => element.id));
    assert.equal(new Set(ids).size, ids.length);
    assert.deepEqual(ids.filter((id) => id.startsWith("test=")).sort(), translator.rows.map(addressOf).sort());
    const targets = await page
      .locator("a[href^='#']")
      .evaluateAll((links) => links.map((link) => link.getAttribute("href")));
    assert.deepEqual(
      targets.filter((hash) => !ids.includes(hash?.split(/[#&]/).at(-1) ?? "")),
      [],
    );
    for (const verdict of ["fail", "pass"]) {
      const address = addressOf(translator.rows.filter((row) => row.verdict === verdict).at(-1));
      await page.goto("about:blank");
      await page.goto(`${translator.url}#${address}`);
      await expectInView(page, `[id="${address}"]`);
      await page.reload();
      await expectInView(page, `[id="${address}"]`);
    }
  });

  onPage("what is opened by hand gets an address, and Back closes it again", library.url, async (page) => {
    const cause = page.locator(`[id="${CRASH}"]`);
    await cause.locator("h3").click();
    assert.equal(new URL(page.url()).hash, `#${CRASH}`);
    const failure = cause.locator(".test").nth(2);
    await failure.locator("summary").first().click();
    assert.equal(new URL(page.url()).hash, `#${await failure.getAttribute("id")}`);
    await failure.getByText("Expected").waitFor();
    await page.reload();
    await failure.getByText("Expected").waitFor();
    await page.goBack();
    await failure.getByText("Expected").waitFor({ state: "hidden" });
    assert.ok(await failure.isVisible());
    await page.goBack();
    await failure.waitFor({ state: "hidden" });
  });

  onPage("the search finds the entities of the inputs, and the counts follow it", library.url, async (page) => {
    const found = library.rows.filter((row) => /\b(EXTERNAL_CLASS_LIBRARY|EXCLLB)\s*\(/.test(library.inputOf(row)));
    const failed = found.filter((row) => row.verdict === "fail").length;
    const allFailed = library.rows.filter((row) => row.verdict === "fail").length;
    assert.ok(found.length > 20 && failed > 0 && failed < allFailed);
    await page.getByLabel("Search").pressSequentially("EXTERNAL_class_library");
    assert.equal(await page.locator("#tests h2 .count").innerText(), `${found.length} of ${library.rows.length} tests`);
    assert.match(await page.locator("#causes h2 .count").innerText(), new RegExp(`, ${failed} of ${allFailed} tests$`));
    const ofCauses = await page.locator("#causes .cause:visible .count").allInnerTexts();
    assert.equal(
      ofCauses.reduce((sum, count) => sum + parseInt(count), 0),
      failed,
    );
    await page.reload();
    assert.equal(await page.getByLabel("Search").inputValue(), "EXTERNAL_class_library");
    await page.getByLabel("Search").fill("no such & thing");
    assert.ok(await page.getByText("No test fits the filter.").isVisible());
    await page.goBack();
    await page.goBack();
    await page.waitForFunction(
      (all) => document.querySelector("output")?.value === `${all} tests`,
      library.rows.length,
    );
    assert.equal(page.url(), library.url);
  });

  onPage("a link to a cause drops a filter that would hide it", `${library.url}#verdict=pass`, async (page) => {
    assert.equal(await page.locator("#causes .cause:visible").count(), 0);
    await page.locator("#worst li a").first().click();
    await expectInView(page, `[id="${CRASH}"] h3`);
    assert.equal(new URL(page.url()).hash, `#${CRASH}`);
  });

  onPage("a failure shows its evidence, and its command can be copied", `${library.url}#${CRASH}`, async (page) => {
    const failure = page.locator(`[id="${CRASH}"] .test`).first();
    assert.match(
      await failure.innerText(),
      /Expected.+Came back.+SIGSEGV.+line \d+ +#\d+=.*EXTERNALLY_DEFINED_GENERAL_PROPERTY.+ISO.+10303/s,
    );
    await failure.getByRole("button", { name: "Copy" }).first().click();
    await failure.getByRole("button", { name: "Copied" }).waitFor();
    await page.getByLabel("Search").press("Control+V");
    const [pasted, address] = [
      await page.getByLabel("Search").inputValue(),
      await page.locator(`[id="${CRASH}"] .test`).first().getAttribute("id"),
    ];
    assert.equal(pasted, library.rows.find((row) => addressOf(row) === address)?.repeat);
  });

  for (const [id, feature, mark] of [
    ["first-frame-turned", "placement", "moved"],
    ["mapped-item", "structure", "lost"],
  ]) {
    const address = `test=1345/product/${id}:import-export:${feature}`;
    onPage(`a ${mark} part is marked in the tree, and drawn`, `${translator.url}#${address}`, async (page) => {
      const failure = page.locator(`[id="${address}"]`);
      assert.ok(await failure.locator(".tree mark", { hasText: mark }).first().isVisible());
      assert.ok(await failure.locator("svg path.was").first().isVisible());
      assert.equal((await failure.locator("svg .cross").count()) > 0, mark === "lost");
    });
  }

  onPage("an inconclusive test shows its input", `${unanswered.url}#inconclusive`, async (page) => {
    await page.locator("#inconclusive h3").first().click();
    assert.match(await page.locator("#inconclusive .test").first().innerText(), /Came back.+No answer.+ISO-10303-21;/s);
  });

  onPage("the focus is never behind the bar", `${library.url}#tests`, async (page) => {
    await page.locator(".cases a").nth(60).focus();
    for (let step = 0; step < 70; step += 1) {
      await page.keyboard.press("Shift+Tab");
      await expectInView(page, ":focus");
    }
  });

  onPage("what a program prints stays text", library.url, async (page) => {
    await openAll(page);
    assert.ok((await page.locator("#causes").innerText()).includes(HOSTILE));
    assert.equal(await page.evaluate(() => "injected" in window), false);
  });

  for (const [name, { url }] of Object.entries({ library, translator, faultless, unanswered, comparison })) {
    onPage(
      `nothing of the ${name} page overflows on a phone`,
      url,
      async (page) => {
        await openAll(page);
        const overflowing = await page.evaluate(() => {
          const elements = [...document.querySelectorAll("body *:not(.wide *, .tree *, svg *)")];
          return elements
            .filter((element) => element.getBoundingClientRect().right > innerWidth)
            .map((element) => element.outerHTML.slice(0, 100));
        });
        assert.deepEqual(overflowing, []);
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
      },
      PHONE,
    );
  }

  for (const [name, { url }] of Object.entries({ library, translator, faultless, unanswered })) {
    onPage(`the print of the ${name} report is a few pages, whatever was filtered or opened`, url, async (page) => {
      const untouched = await print(page);
      assert.ok(untouched.pages >= 1 && untouched.pages <= 5, `${untouched.pages} pages`);
      for (const title of await page.locator("#causes h3").allInnerTexts()) {
        assert.ok(untouched.text.includes(title), title);
      }
      await page.getByLabel("Search").fill("escapes");
      await openAll(page);
      assert.deepEqual(await print(page), untouched);
    });
  }

  onPage(
    "without scripts, the problems and the tests can still be read",
    library.url,
    async (page) => {
      await page.locator("#causes h3").first().click();
      assert.ok(await page.getByText("SIGSEGV").first().isVisible());
      assert.equal(await page.locator(".cases a").count(), library.rows.length);
      assert.ok(await page.locator("#filter").isHidden());
    },
    { ...DESKTOP, javaScriptEnabled: false },
  );
});

/** @param {import("./reports.mjs").Row | undefined} row */
function addressOf(row) {
  return `test=${[row?.id, row?.capability, row?.feature].filter(Boolean).join(":")}`;
}

/**
 * The text that can be seen without scrolling.
 * @param {Page} page
 */
function firstScreen(page) {
  return page.evaluate(() => {
    const blocks = [...document.querySelectorAll("h1, h2, p, dd, tr, li")].filter((block) => block.checkVisibility());
    return blocks
      .filter((block) => block.getBoundingClientRect().bottom <= innerHeight)
      .map((block) => block.textContent)
      .join("\n");
  });
}

/**
 * Waits until the start of the element is in the window, with nothing on top of it.
 * @param {Page} page
 * @param {string} selector
 */
async function expectInView(page, selector) {
  await page.waitForFunction((selector) => {
    const element = document.querySelector(selector);
    const box = element?.getClientRects()[0];
    return box && element.contains(document.elementFromPoint(box.left + 4, box.top + 4));
  }, selector);
}

/** @param {Page} page */
function openAll(page) {
  return page.evaluate(() => document.querySelectorAll("details").forEach((details) => (details.open = true)));
}

/** @param {Page} page */
async function print(page) {
  await page.emulateMedia({ media: "print" });
  const [pdf, text] = [await page.pdf({ format: "A4" }), await page.locator("body").innerText()];
  await page.emulateMedia({ media: null });
  return { pages: pdf.toString("latin1").match(/\/Type \/Page\b/g)?.length ?? 0, text };
}
