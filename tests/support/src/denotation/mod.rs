//! A denotational semantics of the core, for both orders. It shares no evaluation code with the
//! product, not even its integers: each arm of `World::eval` is one semantic equation.

mod data;

use crate::observe::{INPUT, MAX_INTEGER_BITS, Observation, halve};
use minilisp_core::Rule;
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Binary, Binder, Core, Node, NodeId, Order, Part, Raise, Unary};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone)]
enum Value {
    Int(BigInt),
    Bool(bool),
    Nil,
    Tuple(Vec<Denoted>),
    Function(Binder, NodeId, Environment),
    Halve,
    Ref(usize),
    /// The generated programs never print one.
    Array(Rc<std::cell::RefCell<Vec<Value>>>),
    Float(f64),
    Str(String),
    Record(BTreeMap<String, Denoted>),
    Variant(String, Vec<Denoted>),
    Dict(Vec<(Value, Value)>),
    Library(Function, Vec<Denoted>),
}

/// What a name or a part denotes: an expression in its environment, and its value once known.
/// These and the environments are indices into the world, so that `letrec` makes no cycle.
type Denoted = usize;
type Environment = Rc<BTreeMap<Binder, Denoted>>;

enum Stop {
    Raised(Rule, NodeId),
    /// ⊥, as far as a test cares to look.
    Diverges,
}

struct World<'a> {
    core: &'a Core,
    denoted: Vec<(NodeId, Environment, OnceCell<Value>)>,
    store: Vec<Value>,
    input: &'a [i64],
    output: Vec<String>,
    fuel: u32,
    depth: u32,
}

/// `None` if the program runs too long or too deep.
pub fn meaning(core: &Core) -> Option<Observation> {
    let mut world = World {
        core,
        denoted: Vec::new(),
        store: Vec::new(),
        input: &INPUT,
        output: Vec::new(),
        fuel: 20_000,
        depth: 0,
    };
    let (outcome, span) =
        match world.value(core.root, &Rc::default()).and_then(|value| world.print(&value)) {
            Ok(printed) => (printed, None),
            Err(Stop::Raised(rule, at)) => {
                (format!("error {rule}"), Some(core.span(at)).filter(|span| !span.is_prelude()))
            }
            Err(Stop::Diverges) => return None,
        };
    Some(Observation {
        outcome,
        output: world.output,
        place: span.map(|span| (span.start.line, span.start.column)),
    })
}

impl World<'_> {
    fn eval(&mut self, e: NodeId, env: &Environment) -> Result<Value, Stop> {
        let raise = |rule| Stop::Raised(rule, e);
        Ok(match self.core.node(e) {
            Node::Int(n) => Value::Int(n.into()),
            Node::BigInt(index) => {
                bounded(self.core.big_literals[index as usize].to_string().parse().expect("digits"))
                    .map_err(raise)?
            }
            Node::Bool(b) => Value::Bool(b),
            Node::Nil => Value::Nil,
            Node::Var(x) => self.force(env[&x])?,
            Node::Unbound(x) if self.core.name(x) == "halve" => Value::Halve,
            Node::Unbound(_) => return Err(raise(Rule::LookupMiss)),
            Node::Prelude(index) => self.value(self.core.prelude[index as usize].lambda, env)?,
            Node::Lambda(x, body) => Value::Function(x, body, env.clone()),
            Node::Apply(f, a) => match (self.value(f, env)?, self.denote(a, env)?) {
                (Value::Function(x, body, env), a) => self.value(body, &extend(&env, [(x, a)]))?,
                (Value::Halve, a) => {
                    let a = self.force(a)?;
                    let half = self.print(&a)?.parse().ok().and_then(|n| halve(n).ok());
                    Value::Int(half.ok_or(raise(Rule::HostErr))?.into())
                }
                (Value::Library(function, mut arguments), a) => {
                    arguments.push(a);
                    if arguments.len() < function.row().parameters.len() {
                        return Ok(Value::Library(function, arguments));
                    }
                    let values = arguments
                        .into_iter()
                        .map(|argument| self.deeply(argument))
                        .collect::<Result<Vec<_>, _>>()?;
                    match function {
                        Function::Str => Value::Str(self.display(&values[0])?),
                        _ => self.library(function.row().name, &values).map_err(raise)?,
                    }
                }
                _ => return Err(raise(Rule::AppErr)),
            },
            Node::If(guard, then, otherwise) => match self.value(guard, env)? {
                Value::Bool(holds) => self.value(if holds { then } else { otherwise }, env)?,
                _ => return Err(raise(Rule::IfErr)),
            },
            Node::Letrec(first, values, body) => {
                let values = self.core.list(values);
                let env = extend(env, first.onwards().zip(self.denoted.len()..).take(values.len()));
                self.denoted
                    .extend(values.iter().map(|&value| (value, env.clone(), OnceCell::new())));
                self.value(body, &env)?
            }
            Node::Tuple(parts) => Value::Tuple(
                self.core
                    .list(parts)
                    .iter()
                    .map(|&part| self.denote(part, env))
                    .collect::<Result<_, _>>()?,
            ),
            Node::Proj(Part { index, .. }, tuple) => match self.value(tuple, env)? {
                Value::Tuple(parts) if (index as usize) < parts.len() => {
                    self.force(parts[index as usize])?
                }
                Value::Nil if index < 2 => return Err(raise(Rule::EmptyList)),
                _ => return Err(raise(Rule::ProjErr)),
            },
            Node::Unary(op, a) => match (op, self.value(a, env)?) {
                (Unary::Fst | Unary::Snd, Value::Tuple(parts)) if parts.len() == 2 => {
                    self.force(parts[usize::from(op == Unary::Snd)])?
                }
                (Unary::Output, a) => {
                    let printed = self.display(&a)?;
                    self.output.push(printed);
                    Value::Tuple(Vec::new())
                }
                (_, a) => self.unary(op, a).map_err(raise)?,
            },
            Node::Binary(op, a, b) => {
                let (a, b) = (self.value(a, env)?, self.value(b, env)?);
                self.binary(op, a, b).map_err(raise)?
            }
            Node::Raise(Raise::Error | Raise::ErrorWithOperands) => return Err(raise(Rule::Error)),
            Node::Raise(Raise::TypeError) => return Err(raise(Rule::TypeError)),
            Node::Raise(Raise::Fail) => return Err(raise(Rule::Fail)),
            Node::Catch(body, handler) => match self.value(body, env) {
                Err(Stop::Raised(Rule::Fail, _)) => self.value(handler, env)?,
                outcome => outcome?,
            },
            _ => return self.eval_data(e, env),
        })
    }

    fn eval_data(&mut self, e: NodeId, env: &Environment) -> Result<Value, Stop> {
        let (core, raise) = (self.core, |rule| Stop::Raised(rule, e));
        let text = |text| core.text(text).to_string();
        Ok(match core.node(e) {
            Node::Float(bits) => Value::Float(f64::from_bits(bits)),
            Node::Str(value) => Value::Str(text(value)),
            Node::Library(function) => Value::Library(function, Vec::new()),
            Node::Variant(tag, _) => Value::Variant(
                text(tag),
                core.children(e).map(|child| self.denote(child, env)).collect::<Result<_, _>>()?,
            ),
            Node::Record(..) | Node::Update(..) => {
                let given = core
                    .fields(e)
                    .map(|(label, child)| Ok((text(label), self.denote(child, env)?)));
                let given = given.collect::<Result<BTreeMap<_, _>, _>>()?;
                match core
                    .children(e)
                    .nth(given.len())
                    .map(|base| self.value(base, env))
                    .transpose()?
                {
                    None => Value::Record(given),
                    Some(Value::Record(old))
                        if given.keys().all(|label| old.contains_key(label)) =>
                    {
                        Value::Record(old.into_iter().chain(given).collect())
                    }
                    Some(_) => return Err(raise(Rule::FieldErr)),
                }
            }
            Node::Field(label, record) => match self.value(record, env)? {
                Value::Record(fields) if fields.contains_key(&text(label)) => {
                    self.force(fields[&text(label)])?
                }
                Value::Dict(entries) => match string_keys(&entries).remove(&text(label)) {
                    Some(value) => value,
                    None => return Err(raise(Rule::FieldErr)),
                },
                _ => return Err(raise(Rule::FieldErr)),
            },
            Node::Concat(_) => {
                let shown = core
                    .children(e)
                    .map(|child| self.value(child, env).and_then(|value| self.display(&value)));
                Value::Str(shown.collect::<Result<_, _>>()?)
            }
            Node::Error(message) => return self.value(message, env).and(Err(raise(Rule::Error))),
            Node::Match(parts) => {
                let value = self.denote(core.list(parts)[0], env)?;
                for &clause in &core.list(parts)[1..] {
                    let ((case, guard, body), mut names) = (core.clause(clause), Vec::new());
                    if self.fits(case, value, &mut names)? {
                        let env = extend(env, names);
                        match guard
                            .map_or(Ok(Value::Bool(true)), |guard| self.value(guard, &env))?
                        {
                            Value::Bool(true) => return self.value(body, &env),
                            Value::Bool(false) => {}
                            _ => return Err(Stop::Raised(Rule::IfErr, clause)),
                        }
                    }
                }
                return Err(raise(Rule::MatchMiss));
            }
            other => unreachable!("{other:?} is no expression of the core"),
        })
    }

    fn fits(
        &mut self,
        case: NodeId,
        denoted: Denoted,
        names: &mut Vec<(Binder, Denoted)>,
    ) -> Result<bool, Stop> {
        let (core, node) = (self.core, self.core.node(case));
        if let Node::Bind(name) = node {
            names.push((name, denoted));
        }
        if let Node::Bind(_) | Node::Wildcard = node {
            return Ok(true);
        }
        if let Node::Choice(_) = node {
            for choice in core.children(case) {
                if self.fits(choice, denoted, names)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let parts = match (node, self.force(denoted)?) {
            (Node::Record(..), Value::Record(fields)) => core
                .fields(case)
                .filter_map(|(label, _)| fields.get(&**core.text(label)).copied())
                .collect(),
            (Node::Record(..), Value::Dict(entries)) => {
                let mut fields = string_keys(&entries);
                let found =
                    core.fields(case).filter_map(|(label, _)| fields.remove(&**core.text(label)));
                found.collect::<Vec<_>>().into_iter().map(|value| self.keep(value)).collect()
            }
            (Node::Tuple(_), Value::Tuple(parts)) => parts,
            (Node::Variant(wanted, _), Value::Variant(tag, parts))
                if **core.text(wanted) == *tag =>
            {
                parts
            }
            (Node::Tuple(_) | Node::Variant(..) | Node::Record(..), _)
            | (_, Value::Tuple(_) | Value::Variant(..) | Value::Record(_)) => return Ok(false),
            (_, value) => {
                return Ok(self.eval(case, &Rc::default()).and_then(|value| self.print(&value))?
                    == self.print(&value)?);
            }
        };
        let mut all = parts.len() == core.children(case).count();
        for (case, part) in core.children(case).zip(parts) {
            all = all && self.fits(case, part, names)?;
        }
        Ok(all)
    }

    fn deeply(&mut self, denoted: Denoted) -> Result<Value, Stop> {
        let value = self.force(denoted)?;
        self.print(&value).map(|_| value)
    }

    fn display(&mut self, value: &Value) -> Result<String, Stop> {
        if let Value::Str(text) = value { Ok(text.clone()) } else { self.print(value) }
    }

    fn print_part(&mut self, part: Denoted) -> Result<String, Stop> {
        self.nested(|world| world.force(part).and_then(|part| world.print(&part)))
    }

    /// The one difference between the orders.
    fn denote(&mut self, e: NodeId, env: &Environment) -> Result<Denoted, Stop> {
        let value = if self.core.order == Order::Eager {
            self.value(e, env)?.into()
        } else {
            OnceCell::new()
        };
        self.denoted.push((e, env.clone(), value));
        Ok(self.denoted.len() - 1)
    }

    fn force(&mut self, denoted: Denoted) -> Result<Value, Stop> {
        let (e, env, known) = self.denoted[denoted].clone();
        let value = known.into_inner().map_or_else(|| self.value(e, &env), Ok)?;
        Ok(self.denoted[denoted].2.get_or_init(|| value).clone())
    }

    fn unary(&mut self, op: Unary, a: Value) -> Result<Value, Rule> {
        match (op, a) {
            (Unary::Neg, Value::Int(n)) => bounded(-n),
            (Unary::Add1, Value::Int(n)) => bounded(n + 1),
            (Unary::Sub1, Value::Int(n)) => bounded(n - 1),
            (Unary::Sqrt, Value::Int(n)) if n.sign() == Sign::Minus => Err(Rule::SqrtNeg),
            (Unary::Sqrt, Value::Int(n)) => bounded(n.sqrt()),
            (Unary::Neg, Value::Float(x)) => Ok(Value::Float(-x)),
            (Unary::Add1, Value::Float(x)) => Ok(Value::Float(x + 1.0)),
            (Unary::Sub1, Value::Float(x)) => Ok(Value::Float(x - 1.0)),
            (Unary::Sqrt, Value::Float(x)) => {
                if x < 0.0 {
                    Err(Rule::SqrtNeg)
                } else {
                    Ok(Value::Float(x.sqrt()))
                }
            }
            (Unary::Neg | Unary::Add1 | Unary::Sub1 | Unary::Sqrt, _) => Err(Rule::ArithErr),
            (Unary::Not, Value::Bool(b)) => Ok(Value::Bool(!b)),
            (Unary::Not, _) => Err(Rule::NotErr),
            (Unary::Fst | Unary::Snd, Value::Nil) => Err(Rule::EmptyList),
            (Unary::Fst, _) => Err(Rule::FstErr),
            (Unary::Snd, _) => Err(Rule::SndErr),
            (Unary::IsNull, Value::Nil) => Ok(Value::Bool(true)),
            (Unary::IsNull, Value::Tuple(parts)) if parts.len() == 2 => Ok(Value::Bool(false)),
            (Unary::IsNull, _) => Err(Rule::NullErr),
            (Unary::Ref, a) => {
                self.store.push(a);
                Ok(Value::Ref(self.store.len() - 1))
            }
            (Unary::Val, Value::Ref(at)) => Ok(self.store[at].clone()),
            (Unary::Input, Value::Ref(at)) => {
                self.store[at] =
                    Value::Int((*self.input.split_off_first().ok_or(Rule::InputEnd)?).into());
                Ok(Value::Tuple(Vec::new()))
            }
            (Unary::Val | Unary::Input | Unary::Output, _) => Err(Rule::RefErr),
        }
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value) -> Result<Value, Rule> {
        match (op, a, b) {
            (Binary::And, Value::Bool(a), Value::Bool(b)) => Ok(Value::Bool(a && b)),
            (Binary::Or, Value::Bool(a), Value::Bool(b)) => Ok(Value::Bool(a || b)),
            (Binary::And | Binary::Or, ..) => Err(Rule::LogicErr),
            (Binary::Assign, Value::Ref(at), b) => {
                self.store[at] = b.clone();
                Ok(b)
            }
            (Binary::SameRef, Value::Ref(a), Value::Ref(b)) => Ok(Value::Bool(a == b)),
            (Binary::Assign | Binary::SameRef, ..) => Err(Rule::RefErr),
            (_, Value::Int(a), Value::Int(b)) => match op {
                Binary::Add => bounded(a + b),
                Binary::Sub => bounded(a - b),
                Binary::Mul => bounded(a * b),
                Binary::Div | Binary::Mod if b.sign() == Sign::NoSign => Err(Rule::DivZero),
                Binary::Div => bounded(a.div_floor(&b)),
                Binary::Mod => bounded(a.mod_floor(&b)),
                Binary::Expt if b.sign() == Sign::Minus => Err(Rule::ExptNeg),
                // Past this exponent only its parity matters, or the result is too large anyway.
                Binary::Expt => bounded(
                    a.pow(
                        u32::try_from(&b)
                            .ok()
                            .filter(|&b| b < 1000)
                            .unwrap_or(1000 + u32::from(b.is_odd())),
                    ),
                ),
                Binary::Eq => Ok(Value::Bool(a == b)),
                Binary::Ne => Ok(Value::Bool(a != b)),
                Binary::Lt => Ok(Value::Bool(a < b)),
                Binary::Le => Ok(Value::Bool(a <= b)),
                Binary::Gt => Ok(Value::Bool(a > b)),
                _ => Ok(Value::Bool(a >= b)),
            },
            (_, a, b) => data::binary(op, &a, &b),
        }
    }

    /// Forces the value completely, from left to right.
    fn print(&mut self, value: &Value) -> Result<String, Stop> {
        Ok(match value {
            Value::Int(n) => n.to_string(),
            Value::Bool(b) => if *b { "#t" } else { "#f" }.to_owned(),
            Value::Nil => "[]".to_owned(),
            Value::Float(x) => format!("{x:?}"),
            Value::Str(text) => data::quoted(text),
            Value::Variant(tag, parts) if parts.is_empty() => format!(":{tag}"),
            Value::Variant(tag, parts) => {
                format!(
                    "(:{tag} {})",
                    parts
                        .iter()
                        .map(|&part| self.print_part(part))
                        .collect::<Result<Vec<_>, _>>()?
                        .join(" ")
                )
            }
            Value::Record(fields) => {
                let fields = fields
                    .iter()
                    .map(|(label, &part)| Ok(format!("{label}: {}", self.print_part(part)?)));
                format!("({})", fields.collect::<Result<Vec<_>, _>>()?.join(", "))
            }
            Value::Dict(entries) => {
                let shown = entries.iter().map(|(key, value)| {
                    Ok(format!("({}, {})", self.print(key)?, self.print(value)?))
                });
                format!("(dict [{}])", shown.collect::<Result<Vec<_>, _>>()?.join(", "))
            }
            Value::Library(..) | Value::Function(..) | Value::Halve => "#<procedure>".to_owned(),
            Value::Ref(_) => "#<ref>".to_owned(),
            // No generated program puts an array inside itself.
            Value::Array(cells) => {
                let cells = cells.borrow().clone();
                let items: Result<Vec<_>, _> = cells.iter().map(|item| self.print(item)).collect();
                format!("(array [{}])", items?.join(", "))
            }
            Value::Tuple(parts) => {
                let print = |&part| self.print_part(part);
                match &parts.iter().map(print).collect::<Result<Vec<_>, _>>()?[..] {
                    [first, rest] if rest == "[]" => format!("[{first}]"),
                    [first, rest] if rest.starts_with('[') => format!("[{first}, {}", &rest[1..]),
                    [only] => format!("({only},)"),
                    parts => format!("({})", parts.join(", ")),
                }
            }
        })
    }

    fn value(&mut self, e: NodeId, env: &Environment) -> Result<Value, Stop> {
        self.nested(|world| world.eval(e, env))
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.depth < 150).ok_or(Stop::Diverges)?;
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }
}

fn extend(env: &Environment, bindings: impl IntoIterator<Item = (Binder, Denoted)>) -> Environment {
    Rc::new(env.iter().map(|(&name, &denoted)| (name, denoted)).chain(bindings).collect())
}

fn bounded(n: BigInt) -> Result<Value, Rule> {
    if n.bits() > MAX_INTEGER_BITS { Err(Rule::Limit) } else { Ok(Value::Int(n)) }
}

/// The entries of a dictionary that read as fields.
fn string_keys(entries: &[(Value, Value)]) -> std::collections::HashMap<String, Value> {
    let field = |(key, value): &(Value, Value)| match key {
        Value::Str(key) => Some((key.clone(), value.clone())),
        _ => None,
    };
    entries.iter().filter_map(field).collect()
}
