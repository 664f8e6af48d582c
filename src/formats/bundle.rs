//! A model and its files as one word of letters, digits, `-` and `_`, which a web page or a link can carry.
//!
//! It is `1`, the version, and then gzipped files in URL-safe Base64. Each file is its name and its contents, and each
//! of those comes after its length in four bytes, the lowest first. So no text of a model ever stands in a page as it is.

use std::io::Write;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;

/// Longer links do not survive mail and chat.
pub const LONGEST_LINK: usize = 8_000;
pub const MOST_LINK_BYTES: usize = 4 << 20;
pub const MOST_PAGE_BYTES: usize = 128 << 20;
const MOST_FILES: usize = 1000;
/// In a page, the word stands between this and the next `<`.
const SLOT: &str = r#"<script id="model" type="text/plain">"#;

/// Each file by its path from the model's folder, with `/` between folders. The model is first.
#[derive(Debug, Default, PartialEq)]
pub struct Bundle(pub Vec<(String, Vec<u8>)>);

/// Whether `name` stays inside the model's folder on every system.
pub fn is_inside(name: &str) -> bool {
    !name.contains(['\\', ':', '\0']) && name.split('/').all(|part| !["", ".", ".."].contains(&part))
}

impl Bundle {
    /// Fails if that would unpack to more than `limit` bytes.
    pub fn to_word(&self, limit: usize) -> Result<String, String> {
        let parts = || self.0.iter().flat_map(|(name, bytes)| [name.as_bytes(), bytes]);
        if parts().map(|part| part.len() + 4).sum::<usize>() > limit || self.0.len() > MOST_FILES {
            return Err(format!("its files pass the limit of {} MiB or of {MOST_FILES} files", limit >> 20));
        }
        let mut packer = GzEncoder::new(Vec::new(), Compression::best());
        let written = parts().try_for_each(|part| {
            packer.write_all(&(part.len() as u32).to_le_bytes()).and_then(|()| packer.write_all(part))
        });
        let packed = written.and_then(|()| packer.finish()).map_err(|cause| cause.to_string())?;
        Ok(format!("1{}", BASE64_URL_SAFE_NO_PAD.encode(packed)))
    }

    #[cfg(any(test, target_family = "wasm"))]
    pub fn from_word(word: &str, limit: usize) -> Result<Self, String> {
        use std::io::Read;
        const DAMAGED: &str = "it is damaged, or was cut short";
        let packed = match word.trim().split_at_checked(1) {
            Some(("1", rest)) => BASE64_URL_SAFE_NO_PAD.decode(rest).map_err(|_| DAMAGED)?,
            Some((version, _)) if version.parse::<u8>().is_ok() => {
                return Err("it is from a newer release of the studio".into());
            }
            _ => return Err(DAMAGED.into()),
        };
        let mut bytes = Vec::new();
        flate2::read::GzDecoder::new(&packed[..])
            .take(limit as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|_| DAMAGED)?;
        if bytes.len() > limit {
            return Err(format!("it unpacks to more than the limit of {} MiB", limit >> 20));
        }
        let (mut rest, mut files) = (&bytes[..], Vec::new());
        while !rest.is_empty() && files.len() < MOST_FILES {
            let name = next_part(&mut rest)
                .and_then(|name| str::from_utf8(name).ok())
                .filter(|name| is_inside(name));
            let (name, contents) = name.zip(next_part(&mut rest)).ok_or(DAMAGED)?;
            files.push((name.to_string(), contents.to_vec()));
        }
        if files.is_empty() || !rest.is_empty() { Err(DAMAGED.into()) } else { Ok(Self(files)) }
    }

    /// What follows `#model=` in an address.
    #[cfg(any(test, target_family = "wasm"))]
    pub fn from_link(word: &str) -> Result<Self, String> {
        if word.len() > LONGEST_LINK {
            return Err(format!("it is longer than the limit of {LONGEST_LINK} characters"));
        }
        Self::from_word(word, MOST_LINK_BYTES)
    }

    pub fn to_link(&self, address: &str) -> Result<String, String> {
        match self.to_word(MOST_LINK_BYTES)? {
            word if word.len() <= LONGEST_LINK => Ok(format!("{address}#model={word}")),
            word => {
                Err(format!("it would take {} characters, and a link may have {LONGEST_LINK}", word.len()))
            }
        }
    }

    /// The studio's `page`, opening on this model in place of any that it had.
    pub fn into_page(self, page: &str) -> Result<String, String> {
        let slot = page
            .find(SLOT)
            .map(|at| at + SLOT.len())
            .and_then(|start| Some(start..start + page[start..].find('<')?));
        let slot = slot.ok_or("the page to start from is not the studio's")?;
        Ok([&page[..slot.start], &self.to_word(MOST_PAGE_BYTES)?, &page[slot.end..]].concat())
    }
}

#[cfg(any(test, target_family = "wasm"))]
fn next_part<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?);
    rest.split_off(..length as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bundle(name: &str, text: &str) -> Bundle {
        Bundle(vec![(name.into(), text.into()), ("figures/a.png".into(), vec![0, 255])])
    }

    #[test]
    fn text_stays_text_in_a_page_that_can_be_filled_again() {
        const TEXT: &str = "% </script><script>alert(1)</script> <!--";
        let template = include_str!("../../web/page.html");
        let page =
            bundle("a.ma", TEXT).into_page(&bundle("old.ma", "").into_page(template).unwrap()).unwrap();
        assert_eq!(page.matches('<').count(), template.matches('<').count());
        let word = page.split(SLOT).nth(1).unwrap().split('<').next().unwrap();
        assert_eq!(Bundle::from_word(word, 999), Ok(bundle("a.ma", TEXT)));
    }

    #[test]
    fn a_link_of_version_1_still_opens() {
        let word = include_str!("../../tests/fixtures/link-v1.txt");
        assert_eq!(Bundle::from_link(word), Ok(bundle("a.ma", "[top]")));
    }

    #[test]
    fn a_damaged_or_oversized_link_is_refused_with_its_cause() {
        let word = bundle("a.ma", "[top]").to_word(999).unwrap();
        let cause = |word: &str| Bundle::from_link(word).unwrap_err();
        assert!((0..word.len()).all(|length| cause(&word[..length]).contains("cut short")));
        assert!(cause(&bundle("../a.ma", "").to_word(999).unwrap()).contains("damaged"));
        assert!(cause(&word.replacen('1', "2", 1)).contains("newer"));
        assert!(cause(&"1".repeat(9000)).contains("limit of 8000 characters"));
        assert!(
            cause(&bundle("a.ma", &" ".repeat(5 << 20)).to_word(MOST_PAGE_BYTES).unwrap())
                .contains("limit of 4 MiB")
        );
    }
}
