//! `report.html` in headless Chromium: `cargo test --test product -- --ignored browser::`.
#![cfg(unix)]

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Finished, Folder, SMALL_SUITE};

/// Uses the page as a reader would, and puts what it saw in place of the page.
const PROBE: &str = r##"<script>{
const form = document.getElementById("filter");
const visible = () => [...document.querySelectorAll("[data-test]")].filter((test) => test.checkVisibility()).map((test) => test.querySelector("code").textContent);
const filter = (name, value) => {
  form.reset();
  form.elements[name].value = value;
  form.dispatchEvent(new Event("input"));
  return visible();
};
const seen = { atFirst: visible(), text: filter("text", "TWO"), verdict: filter("verdict", "fail") };
dispatchEvent(new Event("beforeprint"));
seen.drawnOnPaper = document.querySelector(".drawing .concerned").checkVisibility();
seen.sections = [...document.querySelectorAll("section")].map((section) => section.id);
seen.brokenLinks = [...document.querySelectorAll("[href], [src]")].filter((link) => !link.hash || !document.querySelector(link.hash)).length;
seen.unfocusable = [...document.querySelectorAll("summary, select, input, a")].filter((control) => control.checkVisibility() && (control.focus(), document.activeElement !== control)).length;
seen.overflows = document.documentElement.scrollWidth > innerWidth;
seen.injected = "injected" in window;
document.body.textContent = "SEEN" + JSON.stringify(seen) + "SEEN";
}</script></body>"##;

fn chromium(folder: &Folder, option: &str, page: &str) -> String {
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    chromium.args(["--disable-background-networking", "--disable-component-update", "--user-data-dir=profile"]);
    if rustix::process::geteuid().is_root() {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(option).arg(format!("file://{}", folder.path().join(page).display()));
    Finished::of(chromium.current_dir(folder.path())).expect_status(0).stdout
}

#[test]
#[ignore = "needs Chromium, on PATH or named by CHROMIUM; .ci/run runs it"]
fn a_report_can_be_filtered_and_printed_and_runs_no_foreign_script() {
    let folder = Folder::new();
    folder.add_small_suite();
    folder
        .write("tool.sh", "sed 's|first|</pre><script>injected=1</script><img src=x onerror=injected=1>|' $1 | tee $2");
    folder
        .run(&["run", "--module", SMALL_SUITE, "--exec", "sh tool.sh {input} {output}", "--out", "out"])
        .expect_status(1);
    folder.write("probed.html", folder.read("out/report.html").replace("</body>", PROBE));

    let page = chromium(&folder, "--dump-dom", "probed.html");
    let seen: Value = serde_json::from_str(page.split("SEEN").nth(1).unwrap()).expect("the probe ran to its end");
    let sections = ["verdicts", "claims", "suite", "coverage", "failures", "tests", "remarks", "errata", "untested"];
    let expected = json!({
        "atFirst": [], "text": ["small/two/mim"], "verdict": ["small/one/mim", "small/one/mim"], "drawnOnPaper": true,
        "sections": sections, "brokenLinks": 0, "unfocusable": 0, "overflows": false, "injected": false,
    });
    assert_eq!(seen, expected);

    chromium(&folder, "--print-to-pdf=report.pdf", "out/report.html");
    assert!(std::fs::read(folder.path().join("report.pdf")).unwrap().starts_with(b"%PDF"));
}
