//! The meaning of floats, the order of data, and the library. Their arguments are forced already.

use super::{Denoted, Value, World, bounded};
use minilisp_core::Rule;
use minilisp_syntax::ast::Binary;
use num_bigint::{BigInt, Sign};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

pub fn as_float(value: &Value) -> Option<f64> {
    match value {
        Value::Int(n) => n.to_string().parse().ok(),
        Value::Float(x) => Some(*x),
        _ => None,
    }
}

/// A number times 10^1100, which is a whole number even for the smallest float.
fn scaled(value: &Value) -> BigInt {
    match value {
        Value::Float(x) if x.is_infinite() => BigInt::from(10).pow(9999) * x.signum() as i8,
        Value::Float(x) => format!("{x:.1100}").replace('.', "").parse().expect("digits"),
        Value::Int(n) => n * BigInt::from(10).pow(1100),
        _ => unreachable!("it is a number"),
    }
}

fn exact_order(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b, as_float(a)?.partial_cmp(&as_float(b)?)?) {
        (Value::Int(a), Value::Int(b), _) => Some(a.cmp(b)),
        (Value::Int(_), _, Ordering::Equal) | (_, Value::Int(_), Ordering::Equal) => {
            Some(scaled(a).cmp(&scaled(b)))
        }
        (.., ordering) => Some(ordering),
    }
}

/// An operator on anything but two integers.
pub fn binary(op: Binary, a: &Value, b: &Value) -> Result<Value, Rule> {
    if op.is_comparison() {
        let ordering = match (a, b) {
            (Value::Str(a), Value::Str(b)) => Some(a.chars().cmp(b.chars())),
            _ => as_float(a).and(as_float(b)).map(|_| exact_order(a, b)).ok_or(Rule::CmpErr)?,
        };
        return Ok(Value::Bool(match (op, ordering) {
            (_, None) => op == Binary::Ne,
            (Binary::Eq, Some(ordering)) => ordering.is_eq(),
            (Binary::Ne, Some(ordering)) => ordering.is_ne(),
            (Binary::Lt, Some(ordering)) => ordering.is_lt(),
            (Binary::Le, Some(ordering)) => ordering.is_le(),
            (Binary::Gt, Some(ordering)) => ordering.is_gt(),
            (_, Some(ordering)) => ordering.is_ge(),
        }));
    }
    let (a, b) = as_float(a).zip(as_float(b)).ok_or(Rule::ArithErr)?;
    Ok(Value::Float(match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div | Binary::Mod if b == 0.0 => return Err(Rule::DivZero),
        Binary::Div => a / b,
        Binary::Mod => (a * b.signum()).rem_euclid(b.abs()).abs().copysign(b),
        _ => a.powf(b),
    }))
}

impl World<'_> {
    fn get(&self, denoted: Denoted) -> Value {
        self.denoted[denoted].2.get().expect("it is forced").clone()
    }

    pub(super) fn keep(&mut self, value: Value) -> Denoted {
        self.denoted.push((self.core.root, Default::default(), value.into()));
        self.denoted.len() - 1
    }

    fn list(&mut self, items: Vec<Value>) -> Value {
        items
            .into_iter()
            .rfold(Value::Nil, |rest, item| Value::Tuple(vec![self.keep(item), self.keep(rest)]))
    }

    fn items(&self, list: &Value) -> Result<Vec<Value>, Rule> {
        match list {
            Value::Nil => Ok(Vec::new()),
            Value::Tuple(parts) if parts.len() == 2 => {
                Ok([vec![self.get(parts[0])], self.items(&self.get(parts[1]))?].concat())
            }
            _ => Err(Rule::LibErr),
        }
    }

    fn entries(&mut self, entries: &[(Value, Value)]) -> Value {
        let pairs = entries
            .iter()
            .cloned()
            .map(|(k, v)| Value::Tuple(vec![self.keep(k), self.keep(v)]))
            .collect();
        self.list(pairs)
    }

    fn option(&mut self, content: Option<Value>) -> Value {
        Value::Variant(
            if content.is_some() { "Some" } else { "None" }.into(),
            content.map(|part| self.keep(part)).into_iter().collect(),
        )
    }

    fn order(&mut self, a: &Value, b: &Value) -> Result<Ordering, Rule> {
        let outside = |value: &Value| {
            Ok(match value {
                Value::Bool(b) => (0, vec![b.to_string()], 0, Vec::new()),
                Value::Int(_) | Value::Float(_) => (1, Vec::new(), 0, Vec::new()),
                Value::Str(text) => (2, vec![text.clone()], 0, Vec::new()),
                Value::Nil => (3, Vec::new(), 0, Vec::new()),
                Value::Tuple(parts) => (4, Vec::new(), parts.len(), parts.clone()),
                Value::Variant(tag, parts) => (5, vec![tag.clone()], parts.len(), parts.clone()),
                Value::Record(fields) => {
                    (6, fields.keys().cloned().collect(), 0, fields.values().copied().collect())
                }
                Value::Dict(_) => (7, Vec::new(), 0, Vec::new()),
                _ => Err(Rule::Incomparable)?,
            })
        };
        let (x, y) = (outside(a)?, outside(b)?);
        let mut ordering = (x.0, x.1, x.2).cmp(&(y.0, y.1, y.2));
        if let (Value::Dict(a), Value::Dict(b)) = (a, b) {
            let (a, b) = (self.entries(a), self.entries(b));
            return self.order(&a, &b);
        }
        if let Some((p, q)) = as_float(a).zip(as_float(b)) {
            let is_float = |value: &Value| matches!(value, Value::Float(_));
            ordering = exact_order(a, b)
                .unwrap_or(p.is_nan().cmp(&q.is_nan()))
                .then(is_float(a).cmp(&is_float(b)));
        }
        for (&p, &q) in x.3.iter().zip(&y.3) {
            if ordering.is_eq() {
                ordering = self.order(&self.get(p), &self.get(q))?;
            }
        }
        Ok(ordering)
    }

    /// How many of the sorted `keys` are not after `key`, and whether the last of those equals it.
    fn place<'v>(
        &mut self,
        key: &Value,
        keys: impl Iterator<Item = &'v Value>,
    ) -> Result<(usize, bool), Rule> {
        let orders = keys.map(|other| self.order(other, key)).collect::<Result<Vec<_>, _>>()?;
        Ok((
            orders.iter().filter(|ordering| ordering.is_le()).count(),
            orders.contains(&Ordering::Equal),
        ))
    }

    /// The entries without `key`, its place among them, and the value that it had.
    fn without(
        &mut self,
        key: &Value,
        entries: &mut Vec<(Value, Value)>,
    ) -> Result<(usize, Option<Value>), Rule> {
        self.order(key, key)?;
        let (at, is_there) = self.place(key, entries.iter().map(|entry| &entry.0))?;
        Ok(if is_there { (at - 1, Some(entries.remove(at - 1).1)) } else { (at, None) })
    }

    pub(super) fn library(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Rule> {
        use Value::{Bool, Dict, Float, Int, Str};
        let clamp = |n: &BigInt| {
            if n.sign() == Sign::Minus { 0 } else { usize::try_from(n).unwrap_or(usize::MAX) }
        };
        let natural =
            |n: &BigInt| if n.sign() == Sign::Minus { Err(Rule::OutOfRange) } else { Ok(clamp(n)) };
        let number = || arguments.last().and_then(as_float).ok_or(Rule::LibErr);
        let digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let signed = |text: &str| digits(text.strip_prefix(['+', '-']).unwrap_or(text));
        Ok(match (name, arguments) {
            ("compare", [a, b]) => Int((self.order(a, b)? as i8).into()),
            ("equal?", [a, b]) => Bool(self.order(a, b)?.is_eq()),
            ("sort", [list]) => {
                let mut sorted = Vec::new();
                for item in self.items(list)? {
                    sorted.insert(self.place(&item, sorted.iter())?.0, item);
                }
                self.list(sorted)
            }
            ("floor" | "ceil" | "round", [Int(n)]) => Int(n.clone()),
            ("floor" | "ceil" | "round", [Float(x)]) => {
                let whole = if name == "floor" {
                    x.floor()
                } else if name == "ceil" {
                    x.ceil()
                } else {
                    x.round()
                };
                bounded(format!("{whole:.0}").parse().map_err(|_| Rule::NotFinite)?)?
            }
            ("array", [list]) => Value::Array(Rc::new(RefCell::new(self.items(list)?))),
            ("make-array", [Int(size), item]) => {
                let size = usize::try_from(size).map_err(|_| Rule::OutOfRange)?;
                Value::Array(Rc::new(RefCell::new(vec![item.clone(); size])))
            }
            ("array-length", [Value::Array(cells)]) => Int(cells.borrow().len().into()),
            ("array-items", [Value::Array(cells)]) => self.list(cells.borrow().clone()),
            ("array-get", [Int(at), Value::Array(cells)]) => {
                cells.borrow().get(natural(at)?).ok_or(Rule::OutOfRange)?.clone()
            }
            ("array-set", [Int(at), item, Value::Array(cells)]) => {
                *cells.borrow_mut().get_mut(natural(at)?).ok_or(Rule::OutOfRange)? = item.clone();
                Value::Tuple(Vec::new())
            }
            ("array-push", [item, Value::Array(cells)]) => {
                cells.borrow_mut().push(item.clone());
                Value::Tuple(Vec::new())
            }
            ("array-pop", [Value::Array(cells)]) => self.option(cells.borrow_mut().pop()),
            ("bit-and", [Int(a), Int(b)]) => bounded(a & b)?,
            ("bit-or", [Int(a), Int(b)]) => bounded(a | b)?,
            ("bit-xor", [Int(a), Int(b)]) => bounded(a ^ b)?,
            ("shift-left", [Int(bits), Int(n)]) => bounded(n << natural(bits)?.min(1 << 16))?,
            ("shift-right", [Int(bits), Int(n)]) => Int(n >> natural(bits)?.min(1 << 16)),
            ("number?", [value]) => Bool(as_float(value).is_some()),
            ("string?", [value]) => Bool(matches!(value, Str(_))),
            ("boolean?", [value]) => Bool(matches!(value, Bool(_))),
            ("dict?", [value]) => Bool(matches!(value, Dict(_))),
            ("digits?", [Str(s)]) => Bool(digits(s)),
            ("letters?", [Str(s)]) => {
                let is_mark = unicode_normalization::char::is_combining_mark;
                let mut characters = s.chars();
                let starts_well = characters.next().is_some_and(char::is_alphabetic);
                Bool(starts_well && characters.all(|c| c.is_alphabetic() || is_mark(c)))
            }
            ("index-of", [Str(part), Str(s)]) => {
                self.option(s.find(part).map(|at| Int(s[..at].chars().count().into())))
            }
            ("code-points", [Str(s)]) => {
                self.list(s.chars().map(|c| Int(u32::from(c).into())).collect())
            }
            ("from-code-points", [list]) => {
                let character = |item| match item {
                    Int(n) => {
                        u32::try_from(n).ok().and_then(char::from_u32).ok_or(Rule::OutOfRange)
                    }
                    _ => Err(Rule::LibErr),
                };
                Str(self.items(list)?.into_iter().map(character).collect::<Result<_, _>>()?)
            }
            ("tan", _) => Float(number()?.tan()),
            ("atan2", [y, _]) => Float(as_float(y).ok_or(Rule::LibErr)?.atan2(number()?)),
            ("no-item", _) => return Err(Rule::EmptyList),
            ("float", _) => Float(number()?),
            ("exp", _) => Float(number()?.exp()),
            ("ln", [Int(n)]) if number()? == f64::INFINITY => {
                let dropped = n.bits() - 64;
                let leading: f64 = (n >> dropped).to_string().parse().expect("it is a number");
                Float(leading.ln() + dropped as f64 * std::f64::consts::LN_2)
            }
            ("ln", _) => Float(number()?.ln()),
            ("sin", _) => Float(number()?.sin()),
            ("cos", _) => Float(number()?.cos()),
            ("fixed", [Int(n), Int(whole)]) => {
                let zero = format!("{:.*}", clamp(n).min(100), 0.0);
                Str(format!("{whole}{}", &zero[1..]))
            }
            ("fixed", [Int(n), _]) => Str(format!("{:.*}", clamp(n).min(100), number()?)),
            ("string-length", [Str(s)]) => Int(s.chars().count().into()),
            ("substring", [Int(from), Int(to), Str(s)]) => {
                Str(s.chars().take(clamp(to)).skip(clamp(from)).collect())
            }
            ("split", [Str(by), Str(s)]) if by.is_empty() => {
                self.list(s.chars().map(|c| Str(c.into())).collect())
            }
            ("split", [Str(by), Str(s)]) => {
                self.list(s.split(by).map(|piece| Str(piece.into())).collect())
            }
            ("join", [Str(by), list]) => {
                let text = |item| if let Str(text) = item { Ok(text) } else { Err(Rule::LibErr) };
                Str(self
                    .items(list)?
                    .into_iter()
                    .map(text)
                    .collect::<Result<Vec<_>, _>>()?
                    .join(by))
            }
            ("contains?", [Str(part), Str(s)]) => Bool(s.contains(part)),
            ("starts-with?", [Str(part), Str(s)]) => Bool(s.starts_with(part)),
            ("ends-with?", [Str(part), Str(s)]) => Bool(s.ends_with(part)),
            ("replace", [Str(old), Str(new), Str(s)]) => {
                Str(if old.is_empty() { s.clone() } else { s.replace(old, new) })
            }
            ("trim", [Str(s)]) => Str(s.trim().into()),
            ("upper", [Str(s)]) => Str(s.to_uppercase()),
            ("lower", [Str(s)]) => Str(s.to_lowercase()),
            ("parse-int", [Str(s)]) => {
                self.option(s.parse().ok().filter(|_| signed(s)).map(bounded).transpose()?)
            }
            ("parse-float", [Str(s)]) => {
                let is_spelt = s.split(['.', 'e', 'E']).all(signed);
                self.option(s.parse().ok().filter(|x: &f64| is_spelt && x.is_finite()).map(Float))
            }
            ("dict", [pairs]) => {
                let pair = |item| match item {
                    Value::Tuple(parts) if parts.len() == 2 => {
                        Ok([self.get(parts[0]), self.get(parts[1])])
                    }
                    Value::Nil => Err(Rule::EmptyList),
                    _ => Err(Rule::LibErr),
                };
                let pairs =
                    self.items(pairs)?.into_iter().map(pair).collect::<Result<Vec<_>, _>>()?;
                pairs.into_iter().try_fold(Dict(Vec::new()), |dict, [key, value]| {
                    self.library("put", &[key, value, dict])
                })?
            }
            ("get", [key, Dict(entries)]) => {
                let (_, value) = self.without(key, &mut entries.clone())?;
                self.option(value)
            }
            ("put" | "remove", [key, value @ .., Dict(entries)]) => {
                let mut entries = entries.clone();
                let (at, _) = self.without(key, &mut entries)?;
                entries.splice(at..at, value.iter().map(|value| (key.clone(), value.clone())));
                Dict(entries)
            }
            ("entries", [Dict(entries)]) => self.entries(entries),
            ("size", [Dict(entries)]) => Int(entries.len().into()),
            _ => return Err(Rule::LibErr),
        })
    }
}

/// Rust's `{:?}` would escape combining marks too.
pub fn quoted(text: &str) -> String {
    let escape = |character: char| {
        if character.is_control() || matches!(character, '"' | '\\') {
            character.escape_debug().to_string()
        } else {
            character.to_string()
        }
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
