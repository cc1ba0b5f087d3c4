//! Reads the file that a host's `Interface` has written. `docs/editors.md` has its format.

use minilisp_syntax::diagnostic::{Diagnostic, Refusal};
use minilisp_syntax::front::{Host, HostName, Signature};
use minilisp_syntax::language::pragma::Pragma;
use minilisp_syntax::reader::{Reader, Syntax, SyntaxId, Tree};
use minilisp_syntax::source::Source;
use minilisp_syntax::types::Shape;
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// A script's interface is the nearest file of this name, in its folder or above.
pub const FILE_NAME: &str = "minilisp.interface";

const VERSION: i64 = 1;

/// The checker recurses over a type, and these bound how deep.
const MAX_TYPES: usize = 2048;
const MAX_DEPTH: usize = 32;

/// Enough stack for a type within those bounds.
pub const STACK_SIZE: usize = 256 << 20;

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub fn read(source: Source) -> Result<Host, Refusal> {
    let mut reader = Reader::default();
    let forms = reader.read_text(source);
    let tree = &reader.tree;
    let version = forms.items.first().and_then(|&first| match tree.form(first)? {
        ("minilisp-interface", &[number]) => Some((tree.get(number), tree.span(number))),
        _ => None,
    });
    let outcome = match version {
        Some((Syntax::Int(later), place)) if later > VERSION => {
            let message = format!(
                "this interface has version {later}, and this `minilisp` reads version {VERSION}"
            );
            Err(Box::new(Diagnostic::new(place, message).help("install a newer `minilisp`")))
        }
        _ if !reader.mistakes.is_empty() => {
            return Err(reader.mistakes.into_refusal(reader.sources));
        }
        Some((Syntax::Int(VERSION), _)) => Parser::new(tree, &forms.items).host(&forms.items[1..]),
        _ => Err(Box::new(
            Diagnostic::new(
                forms.origin,
                "this is no interface: it does not start with `(minilisp-interface 1)`",
            )
            .help(REWRITE),
        )),
    };
    outcome.map_err(|mistake| Refusal::of(*mistake, reader.sources))
}

const REWRITE: &str = "let the host write it again, from `ScriptBuilder::interface`";

/// A shape's names are Rust's own literals. Each distinct one from a file is kept for good.
fn kept(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(name).copied().unwrap_or_else(|| {
        let name: &'static str = name.to_owned().leak();
        names.insert(name);
        name
    })
}

struct Parser<'a> {
    tree: &'a Tree,
    type_count: usize,
}

impl<'a> Parser<'a> {
    fn new(tree: &'a Tree, forms: &[SyntaxId]) -> Self {
        let type_count =
            forms.iter().filter(|&&form| matches!(tree.form(form), Some(("type", _)))).count();
        Self { tree, type_count }
    }

    fn expected<T>(&self, what: &str, id: SyntaxId) -> Parsed<T> {
        Err(Box::new(
            Diagnostic::new(self.tree.span(id), format!("expected {what} in this interface"))
                .help(REWRITE),
        ))
    }

    fn host(&self, forms: &[SyntaxId]) -> Parsed<Host> {
        let (mut host, mut types) = (Host::default(), Vec::new());
        for &form in forms {
            match self.tree.form(form) {
                Some(("pragma", &[name])) => host.pragmas.push(self.pragma(name)?),
                Some(("data", &[name, shape])) => host.names.push(HostName {
                    name: self.text(name)?.into(),
                    parameters: None,
                    shape: self.shape(shape, 0)?,
                }),
                Some(("gives", &[name, parameters, result])) => {
                    let Signature { name, parameters, result } =
                        self.signature(name, parameters, result)?;
                    host.names.push(HostName {
                        name,
                        parameters: Some(parameters.len()),
                        shape: Shape::curried(parameters, result),
                    })
                }
                Some(("calls", &[name, parameters, result])) => {
                    host.signatures.push(self.signature(name, parameters, result)?)
                }
                Some(("type", _)) if types.len() == MAX_TYPES => {
                    return self.expected(&format!("at most {MAX_TYPES} types"), form);
                }
                Some(("type", &[number, shape]))
                    if self.type_index(number) == Some(types.len()) =>
                {
                    types.push(self.shape(shape, 0)?)
                }
                _ => {
                    return self
                        .expected("`pragma`, `data`, `gives`, `calls` or the next `type`", form);
                }
            }
        }
        Ok(Host { types: types.into(), ..host })
    }

    fn pragma(&self, name: SyntaxId) -> Parsed<Pragma> {
        let all = [
            Pragma::Typed,
            Pragma::NormalOrder,
            Pragma::AllowUnbound,
            Pragma::DenyWarnings,
            Pragma::DenyAllWarnings,
        ];
        let written = self.text(name)?;
        all.into_iter()
            .find(|pragma| pragma.to_string() == written)
            .map_or_else(|| self.expected("a pragma", name), Ok)
    }

    fn signature(
        &self,
        name: SyntaxId,
        parameters: SyntaxId,
        result: SyntaxId,
    ) -> Parsed<Signature> {
        let Some(parameters) =
            self.tree.spaced_items(parameters).filter(|all| all.len() <= MAX_DEPTH)
        else {
            return self.expected("the types of the parameters", parameters);
        };
        Ok(Signature {
            name: self.text(name)?.into(),
            parameters: self.shapes(parameters, 0)?,
            result: self.shape(result, 0)?,
        })
    }

    fn text(&self, id: SyntaxId) -> Parsed<&'a str> {
        match self.tree.get(id) {
            Syntax::String(text) => Ok(self.tree.spelling(text)),
            _ => self.expected("a string", id),
        }
    }

    /// `T1` is the first type.
    fn type_index(&self, id: SyntaxId) -> Option<usize> {
        let number: usize = self.tree.word(id)?.strip_prefix('T')?.parse().ok()?;
        number.checked_sub(1).filter(|&index| index < self.type_count)
    }

    fn shapes(&self, ids: &[SyntaxId], depth: usize) -> Parsed<Vec<Shape>> {
        ids.iter().map(|&id| self.shape(id, depth)).collect()
    }

    /// A field or a tag: its name, and the types after that.
    fn member(&self, id: SyntaxId, depth: usize) -> Parsed<(&'static str, Vec<Shape>)> {
        match self.tree.spaced_items(id) {
            Some([name, parts @ ..]) => Ok((kept(self.text(*name)?), self.shapes(parts, depth)?)),
            _ => self.expected("a name and its types", id),
        }
    }

    fn shape(&self, id: SyntaxId, depth: usize) -> Parsed<Shape> {
        if depth == MAX_DEPTH {
            return self.expected(&format!("a type at most {MAX_DEPTH} deep"), id);
        }
        let inner = |id| self.shape(id, depth + 1).map(Box::new);
        let field = |&id: &SyntaxId| match self.member(id, depth + 1)? {
            (name, mut parts) if parts.len() == 1 => Ok((name, parts.remove(0))),
            _ => self.expected("a name and one type", id),
        };
        Ok(match self.tree.form_or_word(id) {
            Some(("Int", [])) => Shape::Int,
            Some(("Bool", [])) => Shape::Bool,
            Some(("Float", [])) => Shape::Float,
            Some(("Str", [])) => Shape::Str,
            Some(("Num", [])) => Shape::Number,
            Some(("Value", [])) => Shape::Unconverted,
            Some(("Any", [])) => Shape::Any,
            Some(("tuple", parts)) => Shape::Tuple(self.shapes(parts, depth + 1)?),
            Some(("list", &[item])) => Shape::List(inner(item)?),
            Some(("option", &[item])) => Shape::Option(inner(item)?),
            Some(("array", &[item])) => Shape::Array(inner(item)?),
            Some(("default", &[item])) => Shape::Defaulted(inner(item)?),
            Some(("dict", &[key, value])) => Shape::Dict(inner(key)?, inner(value)?),
            Some(("function", &[parameter, result])) => {
                Shape::Function(inner(parameter)?, inner(result)?)
            }
            Some(("handle", &[name])) => Shape::Handle(kept(self.text(name)?)),
            Some(("opaque", &[name])) => Shape::Opaque(kept(self.text(name)?)),
            Some(("record", fields)) => {
                Shape::Record(fields.iter().map(field).collect::<Parsed<_>>()?)
            }
            Some(("variant", tags)) => Shape::Variant(
                tags.iter().map(|&tag| self.member(tag, depth + 1)).collect::<Parsed<_>>()?,
            ),
            _ => {
                return self
                    .type_index(id)
                    .map_or_else(|| self.expected("a type", id), |index| Ok(Shape::Listed(index)));
            }
        })
    }
}
