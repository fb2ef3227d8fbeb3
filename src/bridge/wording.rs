//! Messages name parameters as flags. Here they become Python's keywords.

use super::call::{commands, with_parameters};
use crate::experiment::{Arity, Parameter};

/// The message with `` `pair=` `` for `--pair`, and `` `solver="dense"` `` for `--solver dense`.
pub fn reworded(message: &str) -> String {
    let (mut text, mut rest) = (String::new(), message);
    while let Some(start) = rest.find("--") {
        let (before, after) = (&rest[..start], &rest[start + 2..]);
        text += before;
        let end = after.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(after.len());
        // Within a path or a quotation, the dashes are the user's own.
        let stands_alone = text.is_empty() || text.ends_with([' ', '(', '\n']);
        match stands_alone.then(|| keyword(&after[..end], &after[end..])).flatten() {
            Some((keyword, taken)) => {
                text += &format!("`{keyword}`");
                rest = &after[end + taken..];
            }
            None => {
                text += "--";
                rest = after;
            }
        }
    }
    text + rest
}

/// The keyword for a flag, and how many bytes of the text after it have become its value.
fn keyword(flag: &str, after: &str) -> Option<(String, usize)> {
    let of = |parameters: Vec<Parameter>| {
        let mut parameter = parameters.into_iter().find(|parameter| parameter.name() == flag)?;
        let name = if flag == "with" { "with_" } else { parameter.field };
        if parameter.slot.arity() == Arity::Switch {
            return Some((format!("{name}=True"), 0));
        }
        let word = after.strip_prefix(' ').and_then(|text| text.split(' ').next()).unwrap_or_default();
        let word = word.trim_end_matches(['.', ',', ';', ':', ')']);
        Some(match literal(&mut parameter, word) {
            Some(value) => (format!("{name}={value}"), 1 + word.len()),
            None => (format!("{name}="), 0),
        })
    };
    commands().into_iter().find_map(|command| with_parameters(command, of).ok().flatten())
}

/// The word in Python, if it is the parameter's value and not the sentence's next word.
fn literal(parameter: &mut Parameter, word: &str) -> Option<String> {
    if word.split(',').all(|number| number.parse::<f64>().is_ok()) {
        return Some(if word.contains(',') { format!("[{}]", word.replace(',', ", ")) } else { word.into() });
    }
    let takes_any_text = parameter.set(&["?".into()]).is_ok();
    let is_value =
        if takes_any_text { word.contains([':', '\'']) } else { parameter.set(&[word.into()]).is_ok() };
    is_value.then(|| format!("\"{}\"", word.trim_matches('\'')))
}

#[cfg(test)]
mod tests {
    use super::reworded;

    /// Each `--word` in the source below `folder`, outside its tests.
    fn flags(folder: &std::path::Path, found: &mut Vec<String>) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.file_name().unwrap().to_string_lossy().contains("tests") {
                continue;
            } else if path.is_dir() {
                flags(&path, found);
                continue;
            }
            let text = std::fs::read_to_string(path).unwrap();
            let words = text.split("mod tests {").next().unwrap().split("--").skip(1);
            let name =
                |rest: &str| rest.chars().take_while(|&c| c.is_ascii_lowercase() || c == '-').collect();
            found.extend(words.filter(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase())).map(name));
        }
    }

    #[test]
    fn every_flag_that_a_message_names_is_a_parameter() {
        let mut found = Vec::new();
        for folder in ["core/src", "src/io", "src/experiment"] {
            flags(&std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut found);
        }
        assert!(found.len() > 100);
        // These are cargo's.
        found.retain(|flag| {
            !["features", "path"].contains(&flag.as_str()) && super::keyword(flag, "").is_none()
        });
        assert!(found.is_empty(), "{found:?}");
    }

    #[test]
    fn flags_become_keywords_with_their_values() {
        for (flags, keywords) in [
            ("--pair and --stab need a name", "`pair=` and `stab=` need a name"),
            ("Try --zero-tol, or --solver dense.", "Try `zero_tol=`, or `solver=\"dense\"`."),
            ("Use --refine 0,1,2 for it (--curved)", "Use `refine=[0, 1, 2]` for it (`curved=True`)"),
            ("as in --pair 'p{k}-p1' --degree 2..6", "as in `pair=\"p{k}-p1\"` `degree=\"2..6\"`"),
            ("--n must be 1. Choose another --out", "`n=` must be 1. Choose another `out=`"),
            ("a--n.msh, `--n`, --features lapack --", "a--n.msh, `--n`, --features lapack --"),
        ] {
            assert_eq!(reworded(flags), keywords);
        }
    }
}
