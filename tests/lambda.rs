//! The normaliser of the pure λ-calculus.

use minilisp::{ErrorKind, Options, Term};
use minilisp_test_support::for_each_tape;
use std::cell::Cell;

fn term(text: &str) -> Term {
    Term::parse(text).unwrap()
}

fn normal(text: &str) -> String {
    term(text).normalize().unwrap().to_string()
}

/// The textbook representation, with names, to reduce in another order.
#[derive(Clone)]
enum Tree {
    Name(String),
    Lambda(String, Box<Tree>),
    Apply(Box<Tree>, Box<Tree>),
}

impl Tree {
    fn generate(tape: &mut &[u8], depth: u32) -> Self {
        let byte = tape.split_off_first().copied().unwrap_or(0);
        let name = ["x", "y", "x1", "map"][usize::from(byte / 8 % 4)].to_owned();
        let mut child = || Box::new(Self::generate(tape, depth - 1));
        match byte % 8 {
            _ if depth == 0 => Self::Name(name),
            0 => Self::Name(name),
            1..=3 => Self::Lambda(name, child()),
            4..=5 => Self::Apply(child(), child()),
            _ => Self::Apply(Box::new(Self::Lambda(name, child())), child()),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Name(name) => name.clone(),
            Self::Lambda(name, body) => format!("(lambda ({name}) {})", body.text()),
            Self::Apply(function, argument) => format!("({} {})", function.text(), argument.text()),
        }
    }

    /// Renames every binder that it passes, so it never captures.
    fn substitute(&self, name: &str, value: &Self, fuel: &mut u32) -> Option<Self> {
        *fuel = fuel.checked_sub(1)?;
        Some(match self {
            Self::Name(other) => if other == name { value } else { self }.clone(),
            Self::Apply(a, b) => Self::Apply(
                a.substitute(name, value, fuel)?.into(),
                b.substitute(name, value, fuel)?.into(),
            ),
            Self::Lambda(bound, body) => {
                let fresh = format!("fresh{fuel}");
                let renamed = body.substitute(bound, &Self::Name(fresh.clone()), fuel)?;
                Self::Lambda(fresh, renamed.substitute(name, value, fuel)?.into())
            }
        })
    }

    /// Rightmost-innermost.
    fn normalize(&self, fuel: &mut u32, depth: u32) -> Option<Self> {
        let depth = depth.checked_sub(1)?;
        Some(match self {
            Self::Name(_) => self.clone(),
            Self::Lambda(name, body) => {
                Self::Lambda(name.clone(), body.normalize(fuel, depth)?.into())
            }
            Self::Apply(function, argument) => {
                match (argument.normalize(fuel, depth)?, function.normalize(fuel, depth)?) {
                    (argument, Self::Lambda(name, body)) => {
                        body.substitute(&name, &argument, fuel)?.normalize(fuel, depth)?
                    }
                    (argument, function) => Self::Apply(function.into(), argument.into()),
                }
            }
        })
    }
}

#[test]
fn every_order_of_reduction_reaches_the_same_normal_form() {
    let compared = Cell::new(0);
    for_each_tape(600, |mut tape| {
        let tree = Tree::generate(&mut tape, 5);
        let (start, limits) =
            (term(&tree.text()), Options::new().max_steps(200).max_memory(1 << 15));
        assert_eq!(term(&start.to_string()), start);
        let Ok(stepwise) = start.reductions_with(limits).last().unwrap_or(Ok(start.clone())) else {
            return;
        };
        let fast = start.normalize().unwrap();
        assert_eq!((&fast, term(&fast.to_string())), (&stepwise, fast.clone()), "{start}");
        // η commutes with β.
        assert_eq!(
            start.eta_reduce().normalize().unwrap().eta_reduce(),
            fast.eta_reduce(),
            "{start}"
        );
        if let Some(innermost) = tree.normalize(&mut 5_000, 60) {
            assert_eq!(term(&innermost.text()), fast, "{start}");
            compared.set(compared.get() + u32::from(fast != start));
        }
    });
    assert!(compared.get() > 300);
}

#[test]
fn names_are_kept_unless_they_would_be_captured() {
    assert_eq!(normal("((lambda (f x) (f x)) g)"), "(lambda (x) (g x))");
    assert_eq!(normal("((lambda (f x) (f x x1)) x)"), "(lambda (x2) (x x2 x1))");
    assert_eq!(
        normal("(lambda (x) (lambda (x _ _) (pair x true)))"),
        "(lambda (x) (lambda (x _ _) (pair x true)))"
    );
    assert_ne!(term("(lambda (x y) x)"), term("(lambda (x y) y)"));
    assert_ne!(term("a"), term("b"));
}

#[test]
fn eta_applies_from_the_inside_out() {
    assert_eq!(term("(lambda (x y) (f x (lambda (z) (y z))))").eta_reduce().to_string(), "f");
    assert_eq!(term("(lambda (x) (x x))").eta_reduce().to_string(), "(lambda (x) (x x))");
}

#[test]
fn a_normal_form_is_found_if_there_is_one() {
    const OMEGA: &str = "((lambda (x) (x x)) (lambda (x) (x x)))";
    assert_eq!(
        normal(&format!("(define (first a) (k a)) (define (k a b) a) (first z {OMEGA})")),
        "z"
    );
    for endless in [
        OMEGA,
        "((lambda (x) (f (x x))) (lambda (x) (f (x x))))",
        "((lambda (x) (x x x)) (lambda (x) (x x x)))",
    ] {
        assert_eq!(
            term(endless).normalize_with(Options::new().max_steps(50_000)).unwrap_err().kind(),
            ErrorKind::Limit
        );
    }
}

#[test]
fn anything_impure_is_refused() {
    for text in [
        "1",
        "(+ a b)",
        "(if a b c)",
        "(a, b)",
        "(lambda ((a, b)) a)",
        "(letrec (f f) f)",
        "(define (f x) (f x)) f",
        "#t",
        "[]",
    ] {
        assert_eq!(Term::parse(text).unwrap_err().kind(), ErrorKind::Refused, "{text}");
    }
}

#[test]
fn a_free_name_that_looks_like_a_lambda_gets_a_warning() {
    let columns = |text| -> Vec<_> {
        Term::parse(text)
            .unwrap()
            .warnings()
            .iter()
            .map(|warning| warning.location().column())
            .collect()
    };
    assert_eq!(columns("((λx x) (λfx (f x)))"), [3, 10]);
    assert!(columns("((λ (x) x) (lambda (λy) λy) λ1)").is_empty());
}
