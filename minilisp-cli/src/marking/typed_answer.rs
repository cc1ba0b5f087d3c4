//! The text of an answer that was typed into a platform's editor, and is exported as HTML.

use html5gum::{DefaultEmitter, Token, Tokenizer};

/// Canvas puts the names of the assignment and the student in a title and a heading.
const NOT_TYPED: [&str; 4] = ["title", "h1", "script", "style"];

const BLOCKS: [&str; 14] = [
    "p",
    "div",
    "pre",
    "li",
    "ol",
    "ul",
    "tr",
    "table",
    "blockquote",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
];

pub fn is_html(file: &str) -> bool {
    let file = file.to_lowercase();
    file.ends_with(".html") || file.ends_with(".htm")
}

/// The answer in one of Blackboard's receipts, if that is in English.
pub fn in_receipt(receipt: &str) -> Option<&str> {
    let (_, rest) = receipt.split_once("\nSubmission Field:")?;
    let answer = rest.rsplit_once("\nComments:").map_or(rest, |(answer, _)| answer).trim();
    let is_empty = answer.is_empty() || answer.starts_with("There is no student submission text");
    (!is_empty).then_some(answer)
}

/// With a line for each line that the student saw, so that a comment ends where it did.
pub fn text_of(html: &str) -> String {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut page = Page::default();
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        match token {
            Token::StartTag(tag) => page.open(&String::from_utf8_lossy(&tag.name)),
            Token::EndTag(tag) => page.close(&String::from_utf8_lossy(&tag.name)),
            Token::String(text) => page.write(&String::from_utf8_lossy(&text)),
            _ => {}
        }
    }
    page.text
}

#[derive(Default)]
struct Page {
    text: String,
    /// Inside an element that the student did not type.
    is_skipping: bool,
}

impl Page {
    fn open(&mut self, element: &str) {
        if NOT_TYPED.contains(&element) {
            self.is_skipping = true;
        } else if element == "br" {
            self.text.push('\n');
        } else if BLOCKS.contains(&element) {
            self.start_line();
        }
    }

    fn close(&mut self, element: &str) {
        if NOT_TYPED.contains(&element) {
            self.is_skipping = false;
        } else if BLOCKS.contains(&element) {
            self.start_line();
        }
    }

    fn is_at_line_start(&self) -> bool {
        self.text.is_empty() || self.text.ends_with('\n')
    }

    fn start_line(&mut self) {
        if !self.is_at_line_start() {
            self.text.push('\n');
        }
    }

    fn write(&mut self, mut text: &str) {
        if self.is_skipping {
            return;
        }
        // A line end after a tag that has ended the line only lays out the HTML.
        if self.is_at_line_start() && text.starts_with('\n') {
            text = text.trim_start_matches(['\n', ' ', '\t']);
        }
        // An editor keeps a run of spaces by writing no-break spaces.
        self.text += &text.replace('\u{a0}', " ");
    }
}

#[cfg(test)]
mod tests {
    use super::text_of;

    #[test]
    fn lines_and_signs_come_back_as_they_were_typed() {
        let html = "<p>; a&ntilde;o</p>\n<p>(f <b>(&lt;</b> 1 2)<br />\n&nbsp; &quot;a&nbsp; b&quot;)</p>\
            <pre><code>(a\n  b)</code></pre>";
        assert_eq!(text_of(html), "; año\n(f (< 1 2)\n  \"a  b\")\n(a\n  b)\n");
    }

    #[test]
    fn a_program_that_is_only_named_as_a_page_stays_as_it_is() {
        let program = "(define (f n)\n  (and (<= n 1) (< 0 n)))\n";
        assert_eq!(text_of(program), program);
    }
}
