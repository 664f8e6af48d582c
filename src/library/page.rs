//! The Markdown page beside a model: its title, its pictures, and which of its links can be followed.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use image::{ImageError, RgbaImage};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::source::ReadError;

/// The extensions of Markdown that the Guide pane draws. The page must be read here as it is read there.
const DIALECT: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_DEFINITION_LIST);
/// Lists within lists are drawn by recursion, so a page without this limit could overflow the stack.
const DEEPEST_NESTING: usize = 32;
const MOST_PICTURES: usize = 32;
/// Larger pictures are scaled down to this many pixels a side, which every graphics card can hold.
const LONGEST_SIDE: u32 = 2048;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Page<'a> {
    /// The `#` heading that the page begins with, or nothing.
    pub title: &'a str,
    /// The Markdown after the title.
    pub body: &'a str,
}

/// A page's body, ready to draw: all its pictures are decoded, and all its links lead to the web.
#[derive(Debug, Default)]
pub struct Illustrated {
    pub markdown: String,
    /// Each picture, under the name that the Markdown gives it.
    pub pictures: BTreeMap<String, RgbaImage>,
}

impl<'a> Page<'a> {
    pub fn parse(text: &'a str) -> Self {
        let Some(titled) = text.trim_start().strip_prefix("# ") else {
            return Self { title: "", body: text };
        };
        let (title, body) = titled.split_once('\n').unwrap_or((titled, ""));
        Self { title: title.trim(), body }
    }

    /// The line under the title.
    pub fn summary(&self) -> &'a str {
        self.body.trim_start().lines().next().unwrap_or_default()
    }

    /// Fetches the page's pictures with `read_file`, which is given a path relative to the page.
    /// A picture that cannot be shown becomes a sentence that says why. A link that is not to the web becomes text.
    pub fn illustrate(&self, read_file: impl Fn(&str) -> Result<Vec<u8>, ReadError>) -> Illustrated {
        let mut page = Illustrated::default();
        if nesting_depth(self.body) > DEEPEST_NESTING {
            page.markdown =
                "This page cannot be shown: its lists or quotations are nested too deeply.".into();
            return page;
        }
        let mut events = Parser::new_ext(self.body, DIALECT).into_offset_iter();
        let mut copied_to = 0;
        while let Some((event, range)) = events.next() {
            let replacement = match event {
                Event::Start(Tag::Image { dest_url: name, .. }) => {
                    match page.add_picture(&name, &read_file) {
                        Ok(()) => continue,
                        Err(cause) => format!("(Cannot show the picture {name}: {cause}.)"),
                    }
                }
                Event::Start(Tag::Link { dest_url: address, .. }) if !is_web_address(&address) => {
                    let words = words_of_link(events.by_ref().map(|(event, _)| event));
                    if words == *address { words } else { format!("{words} ({address})") }
                }
                _ => continue,
            };
            // What lies inside something already replaced, such as a link in a picture's caption, is gone.
            if range.start >= copied_to {
                page.markdown.push_str(&self.body[copied_to..range.start]);
                page.markdown.push_str(&escaped(&replacement));
                copied_to = range.end;
            }
        }
        page.markdown.push_str(&self.body[copied_to..]);
        page
    }
}

/// Some of a page, and the model answer of the exercise that it ends with.
#[derive(Debug, PartialEq)]
pub struct Passage<'a> {
    pub markdown: &'a str,
    /// A path from the page's folder, or why the name that the page gives is none.
    pub answer: Option<Result<String, String>>,
}

/// Cuts a page at each `<!-- answer: FILE -->` that stands alone between two paragraphs.
pub fn passages(markdown: &str) -> Vec<Passage<'_>> {
    let (mut passages, mut start, mut depth) = (Vec::new(), 0, 0);
    for (event, range) in Parser::new_ext(markdown, DIALECT).into_offset_iter() {
        let comment = || {
            markdown[range.clone()]
                .trim()
                .strip_prefix("<!--")?
                .strip_suffix("-->")?
                .trim()
                .strip_prefix("answer:")
        };
        if depth == 0
            && event == Event::Start(Tag::HtmlBlock)
            && let Some(name) = comment()
        {
            let answer = Some(
                beside_the_page(name.trim()).ok_or("it must be a file named from the model's folder".into()),
            );
            passages.push(Passage { markdown: &markdown[start..range.start], answer });
            start = range.end;
        }
        depth += i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
    }
    passages.push(Passage { markdown: &markdown[start..], answer: None });
    passages
}

/// The path that a page means by `name`, unless that is an address or starts from the root.
fn beside_the_page(name: &str) -> Option<String> {
    // Markdown writes a space in a file's name as `%20`.
    let path = percent_encoding::percent_decode_str(name).decode_utf8_lossy().replace('\\', "/");
    let is_elsewhere = path.contains(':') || Path::new(&path).components().next() == Some(Component::RootDir);
    if is_elsewhere { None } else { Some(path) }
}

impl Illustrated {
    fn add_picture(
        &mut self,
        name: &str,
        read_file: impl Fn(&str) -> Result<Vec<u8>, ReadError>,
    ) -> Result<(), String> {
        if self.pictures.contains_key(name) {
            return Ok(());
        }
        if self.pictures.len() == MOST_PICTURES {
            return Err(format!("a page may have {MOST_PICTURES} pictures"));
        }
        let path = beside_the_page(name)
            .ok_or("a picture must be a file beside the model, named from the model's folder")?;
        let bytes = read_file(&path).map_err(|cause| cause.to_string())?;
        let mut picture = image::load_from_memory(&bytes).map_err(|cause| match cause {
            ImageError::Unsupported(_) => "it is not a PNG or GIF file",
            ImageError::Limits(_) => "it has too many pixels",
            _ => "the file is damaged",
        })?;
        if picture.width().max(picture.height()) > LONGEST_SIDE {
            picture = picture.thumbnail(LONGEST_SIDE, LONGEST_SIDE);
        }
        self.pictures.insert(name.into(), picture.into_rgba8());
        Ok(())
    }
}

/// Only these are handed to the browser: a page from someone else must not be able to open a file or a program.
fn is_web_address(address: &str) -> bool {
    let address = address.to_ascii_lowercase();
    address.starts_with("https://") || address.starts_with("http://")
}

/// Takes the events up to the end of a link, and gives the text among them.
fn words_of_link<'a>(events: impl Iterator<Item = Event<'a>>) -> String {
    let mut words = String::new();
    for event in events {
        match event {
            Event::Text(text) | Event::Code(text) => words.push_str(&text),
            Event::SoftBreak | Event::HardBreak => words.push(' '),
            Event::End(TagEnd::Link) => break,
            _ => {}
        }
    }
    words
}

fn nesting_depth(markdown: &str) -> usize {
    let mut depth = 0;
    let mut deepest = 0;
    for event in Parser::new_ext(markdown, DIALECT) {
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// Markdown that is drawn as exactly this text.
fn escaped(text: &str) -> String {
    let mut markdown = String::new();
    for character in text.chars() {
        if character.is_ascii_punctuation() {
            markdown.push('\\');
        }
        markdown.push(if character.is_control() { ' ' } else { character });
    }
    markdown
}

#[cfg(test)]
mod tests {
    use super::*;

    fn png(width: u32, height: u32) -> Vec<u8> {
        let mut bytes = std::io::Cursor::new(Vec::new());
        RgbaImage::new(width, height).write_to(&mut bytes, image::ImageFormat::Png).unwrap();
        bytes.into_inner()
    }

    fn illustrate(text: &str) -> Illustrated {
        Page::parse(text).illustrate(|path| match path {
            "wide.png" => Ok(png(4096, 2)),
            "cut.png" => Ok(png(9, 9)[..40].to_vec()),
            "notes.txt" => Ok(b"Some notes".to_vec()),
            _ if path.starts_with("my figures/") => Ok(png(3, 2)),
            _ => Err(ReadError::Missing),
        })
    }

    /// The words of a page that is left with no link and no picture.
    fn plain_words(text: &str) -> String {
        let mut words = String::new();
        for event in Parser::new_ext(&illustrate(text).markdown, DIALECT) {
            assert!(!matches!(event, Event::Start(Tag::Link { .. } | Tag::Image { .. })), "{text}");
            if let Event::Text(text) = event {
                words.push_str(&text);
            }
        }
        words
    }

    #[test]
    fn the_title_is_the_heading_that_a_page_begins_with() {
        let page = Page::parse("\r\n# Life\r\n\r\nA game.\r\n\r\n# More\r\n");
        assert_eq!((page.title, page.summary()), ("Life", "A game."));
        assert_eq!(Page::parse("## Life"), Page { title: "", body: "## Life" });
    }

    #[test]
    fn pictures_and_web_links_stay_as_they_are_written() {
        let text = "![a](my%20figures/a.png) [![b][w]](HTTPS://example.org) `![c](c.png)`\n\n[w]: wide.png";
        let page = illustrate(text);
        assert_eq!(page.markdown, text);
        let sizes: Vec<_> = page.pictures.iter().map(|(name, image)| (&**name, image.dimensions())).collect();
        assert_eq!(sizes, [("my%20figures/a.png", (3, 2)), ("wide.png", (2048, 1))]);
    }

    #[test]
    fn a_picture_that_cannot_be_shown_says_why() {
        let elsewhere = "a picture must be a file beside the model, named from the model's folder";
        for (name, cause) in [
            ("*lost*.png", "there is no such file"),
            ("cut.png", "the file is damaged"),
            ("notes.txt", "it is not a PNG or GIF file"),
            ("https://example.org/a.png", elsewhere),
            ("//example.org/a.png", elsewhere),
            ("/a.png", elsewhere),
        ] {
            let words = plain_words(&format!("See ![a [b](c)]({name}) here"));
            assert_eq!(words, format!("See (Cannot show the picture {name}: {cause}.) here"));
        }
        let album: String = (0..=MOST_PICTURES).map(|n| format!("![](my%20figures/{n}.png)")).collect();
        assert!(illustrate(&album).markdown.contains("a page may have 32 pictures"));
    }

    #[test]
    fn a_link_that_is_not_to_the_web_becomes_text() {
        assert_eq!(plain_words("Run [the *next*\n`one`](b.ma)."), "Run the next one (b.ma).");
        assert_eq!(plain_words("<file:///a.sh> [![a](wide.png)](b)"), "file:///a.sh a (b)");
    }

    #[test]
    fn a_comment_between_paragraphs_names_an_answer() {
        let page = "One.\n\n<!-- answer: my%20key.ma -->\n\n```\n<!-- answer: code.ma -->\n```\n<!--answer: /a.ma-->\nEnd.";
        let [first, second, last] = &passages(page)[..] else { panic!("{:?}", passages(page)) };
        assert_eq!(*first, Passage { markdown: "One.\n\n", answer: Some(Ok("my key.ma".into())) });
        assert!(second.markdown.contains("code.ma") && matches!(second.answer, Some(Err(_))));
        assert_eq!(*last, Passage { markdown: "End.", answer: None });
    }

    #[test]
    fn a_page_that_nests_without_end_is_refused() {
        assert!(plain_words(&format!("{}a", "- ".repeat(5000))).contains("nested too deeply"));
    }
}
