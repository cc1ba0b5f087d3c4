//! `minilisp test` on a class of 300, with 20 tests, on one core and on two.

use crate::{Outcome, median, timed};
use std::fs;
use std::path::Path;
use std::process::Command;

const STUDENTS: usize = 300;

/// A quarter of the tests are random.
fn tests() -> String {
    let test = |number| match number % 4 {
        0 => format!(
            "(test-random t{number} ((l (lists 0 {number} (integers -50 50)))) (sort l) (sort-by (lambda (n) n) l))\n"
        ),
        1 => format!("(test t{number} (insert {number} [1, 50]) [1, {number}, 50])\n"),
        _ => format!("(test t{number} (sort (reverse (range 0 {number}0))) (range 0 {number}0))\n"),
    };
    format!(
        "#![submission(insert, sort)] #![forbid(sort, sort-by)]\n{}",
        (1..=20).map(test).collect::<String>()
    )
}

/// Three in ten have a mistake: a wrong order, a misspelt name, or a bracket.
fn submission(student: usize) -> String {
    let right = "(define (insert x l)
          (cond [(null? l) [x]] [(<= x (head l)) (x, l)] [else ((head l), (insert x (tail l)))]))
        (define (sort l) (foldr insert [] l))";
    match student % 10 {
        0 => right.replace("<=", ">="),
        1 => right.replace("foldr", "fodlr"),
        2 => right.replace("[x]", "[x"),
        _ => right.to_owned(),
    }
}

pub fn run() -> Outcome<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--release", "--package", "minilisp-cli"])
        .current_dir(&root)
        .status()?;
    let folder = std::env::temp_dir().join(format!("minilisp-marking-{}", std::process::id()));
    for student in 0..STUDENTS {
        let own = folder
            .join(format!("class/Student {student}_{}_assignsubmission_file_", 100 + student));
        fs::create_dir_all(&own)?;
        fs::write(own.join("sort.lisp"), submission(student))?;
    }
    fs::write(folder.join("tests.lisp"), tests())?;
    let mark = |jobs| {
        let mut minilisp = Command::new(root.join("target/release/minilisp"));
        let report = minilisp
            .args(["test", "tests.lisp", "--class", "class", "--jobs", jobs])
            .current_dir(&folder)
            .output()?
            .stdout;
        if report.ends_with(b"210 of 300 submissions passed every test\n") {
            Ok(())
        } else {
            Err("the marks are wrong".into())
        }
    };
    let (mut one, mut two) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        one.push(timed(|| mark("1"))?.1);
        two.push(timed(|| mark("2"))?.1);
    }
    let (one, two) = (median(one), median(two));
    println!(
        "{STUDENTS} students: {one:.2} s on one core, {two:.2} s on two, which is {:.2} times as fast",
        one / two
    );
    Ok(fs::remove_dir_all(folder)?)
}
