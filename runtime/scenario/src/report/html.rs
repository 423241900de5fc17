//! The frame of every page that sealegs writes: styles, data and scripts in one file.

use serde::Serialize;

const DATA_START: &str = r#"<script type="application/json" id="data">"#;
/// A page can fetch nothing, whatever its data holds.
const POLICY: &str =
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

/// The parts of a page. `title` and `without_scripts` may hold users' text.
pub struct Page<'a> {
    pub title: &'a str,
    /// The gist, for a viewer that runs no scripts.
    pub without_scripts: &'a str,
    pub styles: &'a [&'static str],
    pub body: &'static str,
    /// The licences of the libraries among `scripts`.
    pub notices: &'static str,
    pub scripts: &'a [&'static str],
}

impl Page<'_> {
    /// The whole file. Its scripts find `data` through `embedded()` in `page/common.js`.
    pub fn render(&self, data: &impl Serialize) -> String {
        let (title, gist, body) = (escape(self.title), escape(self.without_scripts), self.body);
        let styles = [include_str!("page/common.css"), &self.styles.join("\n")].concat();
        // In JSON `<` occurs only within strings, and without it nothing can end the element.
        let data = serde_json::to_string(data).expect("keys are strings").replace('<', r"\u003c");
        let scripts = [include_str!("page/common.js")].into_iter().chain(self.scripts.to_vec());
        let scripts: String = scripts.map(|code| format!("<script>{code}</script>\n")).collect();
        let notices = match self.notices {
            "" => String::new(),
            text => {
                format!("<details><summary>Licences</summary><pre>{}</pre></details>", escape(text))
            }
        };
        let version = env!("CARGO_PKG_VERSION");
        format!(
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{title}</title>
<style>{styles}</style>
</head>
<body>
<noscript><p class="card">{gist} The rest of this page needs JavaScript.</p></noscript>
{body}
<footer>Made by sealegs {version}.{notices}</footer>
{DATA_START}{data}</script>
{scripts}</body>
</html>
"#
        )
    }
}

/// The JSON that [`Page::render`] put in `page`.
pub(super) fn data(page: &str) -> Option<&str> {
    Some(page.split_once(DATA_START)?.1.split_once("</script>")?.0)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_opens_no_element_and_reads_back() {
        let text = "</title></noscript></script><!-- <b>&amp; é";
        let page = |text| {
            let (title, without_scripts) = (text, text);
            Page { title, without_scripts, styles: &[], body: "", notices: "", scripts: &[] }
                .render(&text)
        };
        assert_eq!(page(text).matches('<').count(), page("plain").matches('<').count());
        assert_eq!(serde_json::from_str::<String>(data(&page(text)).unwrap()).unwrap(), text);
    }
}
