//! Small pieces of English.

/// "a, b and c"
pub fn list(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// "rule 2", "rules 2 and 5" or "rules 2, 5 and others".
pub fn rule_numbers(numbers: impl IntoIterator<Item = u32>, has_more: bool) -> String {
    let mut items: Vec<String> = numbers.into_iter().map(|number| number.to_string()).collect();
    if has_more {
        items.push("others".into());
    }
    format!("rule{} {}", if items.len() == 1 { "" } else { "s" }, list(&items))
}

/// A user's text on one line, cut short.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let words = text.lines().flat_map(|line| line.split('%').next().unwrap_or_default().split_whitespace());
    let line = words.take(LONGEST).collect::<Vec<_>>().join(" ");
    let mut excerpt: String = line.chars().take(LONGEST).filter(|c| !c.is_control()).collect();
    if line.chars().count() > LONGEST {
        excerpt.push('…');
    }
    excerpt
}
