//! The shape, the type and one line of help for each built-in name.

mod table;

use minilisp_syntax::ast::library::public_rows;
use minilisp_syntax::desugar::predefined_names;
use minilisp_syntax::language::builtins::Builtin;
use std::collections::HashMap;
use std::sync::LazyLock;

pub struct Article {
    pub topic: &'static str,
    pub name: &'static str,
    pub shape: String,
    /// For a form, that of its result, in terms of its parts.
    pub ty: &'static str,
    pub help: &'static str,
}

/// By topic.
pub fn articles() -> &'static [Article] {
    static ALL: LazyLock<Vec<Article>> = LazyLock::new(entries);
    &ALL
}

/// By any spelling of its name, or by its shape.
pub fn article(name: &str) -> Option<&'static Article> {
    let spellings = [
        ("λ", "lambda"),
        ("≤", "<="),
        ("≥", ">="),
        ("≠", "!="),
        ("#t", "true"),
        ("#f", "false"),
        ("[]", "empty"),
    ];
    let name =
        spellings.iter().find(|(written, _)| *written == name).map_or(name, |(_, plain)| plain);
    static BY_NAME: LazyLock<HashMap<&str, &Article>> = LazyLock::new(|| {
        let by_shape = articles().iter().map(|article| (&*article.shape, article));
        by_shape.chain(articles().iter().map(|article| (article.name, article))).collect()
    });
    BY_NAME.get(name).copied()
}

fn entries() -> Vec<Article> {
    let own = table::TOPICS.iter().flat_map(|&(topic, rows)| {
        rows.iter().map(move |&[name, shape, ty, help]| Article {
            topic,
            name,
            shape: shape.to_owned(),
            ty,
            help,
        })
    });
    let library = public_rows().map(|row| Article {
        topic: row.topic,
        name: row.name,
        shape: row.shape(),
        ty: row.ty,
        help: row.help,
    });
    let mut all: Vec<_> = own.chain(library).collect();
    let place = |topic| table::TOPICS.iter().position(|&(name, _)| name == topic);
    all.sort_by_cached_key(|entry| (place(entry.topic), is_in_prelude(entry.name)));
    all
}

fn is_in_prelude(name: &str) -> bool {
    predefined_names().any(|predefined| predefined == name) && Builtin::named(name).is_none()
}

#[cfg(test)]
mod tests {
    use super::{entries, is_in_prelude, predefined_names};
    use minilisp_syntax::front::check_text;
    use minilisp_syntax::source::Source;

    #[test]
    fn every_built_in_name_has_one_entry() {
        for name in predefined_names() {
            assert_eq!(entries().iter().filter(|entry| entry.name == name).count(), 1, "{name}");
        }
    }

    #[test]
    fn the_preludes_types_are_the_inferred_ones() {
        for entry in entries().iter().filter(|entry| is_in_prelude(entry.name)) {
            // It passes on whatever its function gives, so its own type is wider than the one to teach.
            let text = entry.name.replace(
                "and-then",
                "(lambda (f) (and-then (lambda (x) (map-option (lambda (y) y) (f x)))))",
            );
            let program = check_text(Source::new("", &format!("#![typed] {text}")), &[]).unwrap();
            let inferred = program.inferred_type.unwrap().replace(" | ..)", ")");
            let stated = entry
                .ty
                .replace("Num", "Int")
                .replace("Option a", "(:None | :Some a)")
                .replace("Option b", "(:None | :Some b)");
            assert_eq!(
                with_numbered_variables(&stated),
                with_numbered_variables(&inferred),
                "{}",
                entry.name
            );
        }
    }

    fn with_numbered_variables(ty: &str) -> String {
        let (mut seen, mut numbered) = (Vec::new(), String::new());
        for word in ty.split_inclusive(|c: char| !c.is_alphabetic()) {
            let name = word.trim_end_matches(|c: char| !c.is_alphabetic());
            if name.len() == 1 && !seen.contains(&name) {
                seen.push(name);
            }
            match seen.iter().position(|&other| other == name) {
                Some(number) => numbered += &word.replacen(name, &number.to_string(), 1),
                None => numbered += word,
            }
        }
        numbered
    }
}
