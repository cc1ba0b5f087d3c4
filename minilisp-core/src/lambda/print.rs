//! A term as text that reads back as the same term.

use super::{Item, with_depths};
use minilisp_syntax::print::naming::{self, Event};
use std::collections::HashSet;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
enum Pending {
    /// The function of an application, which shares its parentheses if it is one too.
    Function,
    Argument,
    Close,
}

pub fn write(term: &[Item], names: &[Arc<str>], out: &mut String) {
    let chosen = choose_names(term, names);
    let (mut lambdas, mut enclosing) = (chosen.iter(), Vec::<&str>::new());
    let (mut pending, mut parameters) = (vec![Pending::Function], HashSet::new());
    for (at, (item, depth)) in with_depths(term).enumerate() {
        let place = pending.pop();
        let previous = at.checked_sub(1).map(|previous| term[previous]);
        enclosing.truncate(depth as usize);
        let name = if let Item::Lambda(_) = item { lambdas.next() } else { None };
        // One parameter list binds a name once.
        let joins_list = name.is_some_and(|name| {
            !parameters.is_empty() && (&**name == "_" || !parameters.contains(name))
        });
        if !joins_list && !parameters.is_empty() {
            parameters = HashSet::new();
            out.push(')');
        }
        if place == Some(Pending::Argument) {
            out.push(' ');
        }
        match (item, name) {
            (_, Some(name)) => {
                if !joins_list {
                    *out += "(lambda (";
                    pending.push(Pending::Close);
                }
                *out += name;
                parameters.insert(name);
                enclosing.push(name);
                pending.push(Pending::Argument);
            }
            (Item::Bound(index), _) => *out += enclosing[(depth - 1 - index) as usize],
            (Item::Free(name), _) => *out += &names[name as usize],
            _ => {
                if previous != Some(Item::Apply) {
                    out.push('(');
                    pending.push(Pending::Close);
                }
                pending.extend([Pending::Argument, Pending::Function]);
            }
        }
        while pending.pop_if(|next| *next == Pending::Close).is_some() {
            out.push(')');
        }
    }
}

/// The name of each `lambda`, in order.
fn choose_names(term: &[Item], names: &[Arc<str>]) -> Vec<Arc<str>> {
    let (mut wanted, mut events, mut enclosing) = (Vec::new(), Vec::new(), Vec::new());
    for (item, depth) in with_depths(term) {
        events.extend(enclosing.drain(depth as usize..).map(|_| Event::Leave));
        match item {
            Item::Lambda(name) => {
                events.push(Event::Enter(wanted.len()..wanted.len() + 1));
                enclosing.push(wanted.len());
                wanted.push(names[name as usize].clone());
            }
            Item::Bound(index) => {
                events.push(Event::Bound(enclosing[(depth - 1 - index) as usize]))
            }
            Item::Free(name) => events.push(Event::Free(names[name as usize].clone())),
            Item::Apply => {}
        }
    }
    events.extend(enclosing.iter().map(|_| Event::Leave));
    naming::choose(&wanted, &events)
}
