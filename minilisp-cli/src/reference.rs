//! `minilisp doc` and `:help NAME`: the shape, the type and one line for each built-in name.

mod table;

use crate::arguments::Settings;
use crate::failure::Failure;
use minilisp_syntax::ast::library::public_rows;
use minilisp_syntax::desugar::predefined_names;
use minilisp_syntax::diagnostic::{closest, excerpt, listing};
use minilisp_syntax::language::builtins::Builtin;
use serde_json::json;
use std::io::{self, Write};

struct Article {
    topic: &'static str,
    name: &'static str,
    shape: String,
    /// For a form, that of its result, in terms of its parts.
    ty: &'static str,
    help: &'static str,
}

/// By topic.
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

pub fn show(name: Option<&str>, settings: &Settings) -> Result<(), Failure> {
    let (all, out) = (entries(), &mut io::stdout().lock());
    let chosen = name.map_or(Ok(&all[..]), |name| find(name, &all).map(std::slice::from_ref))?;
    if settings.json {
        for Article { topic, name, shape, ty, help } in chosen {
            writeln!(
                out,
                "{}",
                json!({ "name": name, "topic": topic, "shape": shape, "type": ty, "help": help })
            )?;
        }
    } else if let [Article { shape, ty, help, .. }] = chosen {
        writeln!(out, "{shape} : {ty}\n    {help}")?;
    } else {
        list(chosen, out)?;
    }
    Ok(())
}

fn find<'a>(name: &str, all: &'a [Article]) -> Result<&'a Article, Failure> {
    let spellings = [
        ("λ", "lambda"),
        ("≤", "<="),
        ("≥", ">="),
        ("≠", "!="),
        ("#t", "true"),
        ("#f", "false"),
        ("[]", "empty"),
    ];
    let name = spellings.iter().find(|it| it.0 == name).map_or(name, |it| it.1);
    all.iter().find(|it| it.name == name || it.shape == name).ok_or_else(|| {
        let names = || all.iter().map(|it| it.name);
        let mut near: Vec<_> = closest(name, names())
            .into_iter()
            .chain(names().filter(|it| it.contains(name)))
            .collect();
        near.dedup();
        let advice = if near.is_empty() {
            "`minilisp doc` lists those that are".to_owned()
        } else {
            format!("did you mean {}?", listing(near.iter()))
        };
        Failure::Usage(format!("`{}` is not built in; {advice}", excerpt(name)))
    })
}

pub fn list_topics(out: &mut impl Write) -> io::Result<()> {
    list(&entries(), out)
}

fn list(entries: &[Article], out: &mut impl Write) -> io::Result<()> {
    const WIDTH: usize = 76;
    for topic in entries.chunk_by(|a, b| a.topic == b.topic) {
        write!(out, "{}", topic[0].topic)?;
        let mut column = WIDTH;
        for Article { name, .. } in topic {
            if column + name.len() >= WIDTH {
                write!(out, "\n   ")?;
                column = 0;
            }
            write!(out, " {name}")?;
            column += name.len() + 1;
        }
        writeln!(out)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::{entries, is_in_prelude, predefined_names};
    use minilisp_core::Program;

    #[test]
    fn every_built_in_name_has_one_entry() {
        for name in predefined_names() {
            assert_eq!(entries().iter().filter(|it| it.name == name).count(), 1, "{name}");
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
            let program = Program::parse(&format!("#![typed] {text}")).unwrap();
            let inferred = program.inferred_type().unwrap().replace(" | ..)", ")");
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
