//! The page beside a model: headings, paragraphs and lists, with `code` and **strong** words.

#[derive(Debug, Default, PartialEq)]
pub struct Page<'a> {
    pub title: &'a str,
    pub blocks: Vec<Block>,
}

#[derive(Debug, PartialEq)]
pub enum Block {
    Heading(String),
    Paragraph(String),
    Bullet(String),
    Step(u32, String),
    Code(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emphasis {
    Plain,
    Strong,
    Code,
}

impl<'a> Page<'a> {
    /// Reads the part of Markdown that pages use. Anything else stays as it is written.
    pub fn parse(text: &'a str) -> Self {
        let mut page = Self::default();
        let (mut lines, mut follows_blank) = (text.lines(), true);
        while let Some(line) = lines.next().map(str::trim) {
            let (mark, rest) = line.split_once(' ').unwrap_or_default();
            let number = mark.strip_suffix('.').and_then(|number| number.parse().ok());
            match (mark, number, page.blocks.last_mut()) {
                _ if line.is_empty() => {}
                _ if line.starts_with("```") => {
                    let code: Vec<_> =
                        lines.by_ref().take_while(|line| !line.trim().starts_with("```")).collect();
                    page.blocks.push(Block::Code(code.join("\n")));
                }
                ("#", ..) if page.title.is_empty() => page.title = rest,
                ("#" | "##" | "###", ..) => page.blocks.push(Block::Heading(rest.into())),
                ("-" | "*", ..) => page.blocks.push(Block::Bullet(rest.into())),
                (_, Some(number), _) => page.blocks.push(Block::Step(number, rest.into())),
                (.., Some(Block::Paragraph(text) | Block::Bullet(text) | Block::Step(_, text)))
                    if !follows_blank =>
                {
                    text.extend([" ", line]);
                }
                _ => page.blocks.push(Block::Paragraph(line.into())),
            }
            follows_blank = line.is_empty();
        }
        page
    }

    /// The paragraph under the title.
    pub fn summary(&self) -> &str {
        if let Some(Block::Paragraph(text)) = self.blocks.first() { text } else { "" }
    }
}

/// A block's text, cut where its emphasis changes.
pub fn pieces(text: &str) -> impl Iterator<Item = (Emphasis, &str)> {
    let pieces = text.split('`').zip([false, true].into_iter().cycle()).flat_map(|(part, is_code)| {
        let emphases = if is_code { [Emphasis::Code; 2] } else { [Emphasis::Plain, Emphasis::Strong] };
        emphases.into_iter().cycle().zip(part.splitn(if is_code { 1 } else { usize::MAX }, "**"))
    });
    pieces.filter(|(_, piece)| !piece.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_lines_join_and_code_keeps_its_own() {
        let page = Page::parse("# T\r\nOne\ntwo.\n\nThree\n## H\n- a\n  b\n2. c\n```ma\n x\n\n# y\n```\nEnd");
        assert_eq!((page.title, page.summary()), ("T", "One two."));
        let rest = r#"[Paragraph("Three"), Heading("H"), Bullet("a b"), Step(2, "c"), Code(" x\n\n# y"), Paragraph("End")]"#;
        assert_eq!(format!("{:?}", &page.blocks[1..]), rest);
    }

    #[test]
    fn stars_in_code_are_code() {
        let expected = [(Emphasis::Strong, "a"), (Emphasis::Plain, " "), (Emphasis::Code, "b**c")];
        assert!(pieces("**a** `b**c`").eq(expected));
    }
}
