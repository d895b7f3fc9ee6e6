//! Writes the parts of objects as C does, with `[]` for each index.

pub(crate) fn element(array: &str) -> String {
    if array.is_empty() { String::new() } else { format!("{}[]", operand(array)) }
}

pub(crate) fn member(record: &str, name: &str) -> String {
    match record.strip_prefix('*') {
        _ if record.is_empty() || name.is_empty() => record.to_owned(),
        Some(pointer) => format!("{}->{name}", operand(pointer)),
        None => format!("{record}.{name}"),
    }
}

fn operand(text: &str) -> String {
    if text.starts_with('*') { format!("({text})") } else { text.to_owned() }
}
