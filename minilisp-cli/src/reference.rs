//! `minilisp doc` and `:help NAME`: the shape, the type and one line for each built-in name.

use crate::arguments::Settings;
use crate::failure::Failure;
use minilisp_editor::reference::{Article, article, articles};
use minilisp_syntax::diagnostic::{closest, excerpt, listing};
use serde_json::json;
use std::io::{self, Write};

pub fn show(name: Option<&str>, settings: &Settings) -> Result<(), Failure> {
    let (all, out) = (articles(), &mut io::stdout().lock());
    let chosen = name.map_or(Ok(all), |name| find(name).map(std::slice::from_ref))?;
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

fn find(name: &str) -> Result<&'static Article, Failure> {
    article(name).ok_or_else(|| {
        let names = || articles().iter().map(|article| article.name);
        let mut near: Vec<_> = closest(name, names())
            .into_iter()
            .chain(names().filter(|known| known.contains(name)))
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
    list(articles(), out)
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
