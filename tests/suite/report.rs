//! `tercet report`: the page as text, and in a browser.

use std::fs;
use std::process::Command;

use crate::harness::{Scratch, finish};

const PROGRAM: &str = r#"#include <stdio.h>
static int square(int n) {
    return n * n;
}
int main(int count, char **words) {
    int total = square(count);
    puts("</script><script>document.title = 'injected'</script><!--");
    return total + 2 * 3;
}
"#;

fn page(scratch: &Scratch) -> String {
    scratch.tercet("report a.c -o page.html").assert_prints("");
    fs::read_to_string(scratch.path("page.html")).unwrap()
}

#[test]
fn the_page_loads_nothing_and_the_users_text_stays_text() {
    let page = page(&Scratch::with(&[("a.c", PROGRAM)]));
    assert_eq!((page.matches("<script").count(), page.matches("</script").count()), (1, 1));
    assert!(page.contains("&lt;/script&gt;") && !page.contains("<!--"));
    assert!(["src=", "href=", "url(", "@import"].iter().all(|link| !page.contains(link)));
}

#[test]
fn the_source_is_not_overwritten() {
    let scratch = Scratch::with(&[("a.c", PROGRAM)]);
    scratch.tercet("report a.c -o a.c").assert_says(2, "overwrite");
    assert_eq!(fs::read_to_string(scratch.path("a.c")).unwrap(), PROGRAM);
}

/// `report_probe.js` uses the page as a person would, and writes what it finds into the title.
#[test]
#[ignore = "needs Chromium; CHROMIUM names it if it is not `chromium` on the PATH"]
fn in_a_browser_lines_light_their_counterparts() {
    let scratch = Scratch::with(&[("a.c", PROGRAM)]);
    let probe = format!("<script>{}</script></body>", include_str!("report_probe.js"));
    fs::write(scratch.path("probed.html"), page(&scratch).replace("</body>", &probe)).unwrap();

    for (scheme, setting) in [("light", 1), ("dark", 0)] {
        let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
        browser
            .args([
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-sync",
            ])
            .args(["--disable-background-networking", "--disable-component-update"])
            // Chromium's own sandbox refuses to start for root.
            .args(is_root().then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", scratch.path(scheme).display()))
            .arg(format!("--blink-settings=preferredColorScheme={setting}"))
            .args(["--window-size=1400,900", "--dump-dom"])
            .arg(scratch.path("probed.html"));
        let finished = finish(&mut browser, "");
        let title =
            finished.stdout.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>"));
        assert_eq!(
            title.map(|(title, _)| title),
            Some(&*format!("passed in {scheme}")),
            "{}",
            finished.stderr
        );
    }
}

fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n")
}
