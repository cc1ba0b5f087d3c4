//! Arrays where they meet the rest: scripts, traces, limits and Rust's types. Their meaning is in
//! `conformance/cases/arrays.cases`.

use minilisp::{ErrorKind, Options, Program, Rule, Script, ValueKind, minilisp, minilisp_fn};

fn eval(text: &str, options: Options) -> Result<String, minilisp::Error> {
    Ok(Program::parse(text).unwrap().eval_with(options)?.to_string())
}

#[test]
fn no_call_of_a_script_sees_what_another_stored() {
    let text = "(define row (array [0])) (define alias row) (define rows (array [row, (array [5])]))
        (define (change n)
          (let (before (str rows))
            (begin (array-set 0 n alias) (array-push n row) (array-pop (array-get 1 rows)) (before, (str rows)))))";
    let script = Script::builder().parse("rules", text).unwrap();
    for n in 1..3 {
        let (before, after): (String, String) = script.call("change", (n,)).unwrap();
        assert_eq!(before, "(array [(array [0]), (array [5])])");
        assert_eq!(after, format!("(array [(array [{n}, {n}]), (array [])])"));
    }
}

#[test]
fn a_call_that_only_reads_a_table_does_not_copy_it() {
    let script = Script::builder()
        .parse("rules", "(define table (make-array 200000 7)) (define (at i) (array-get i table))")
        .unwrap();
    script.call::<i64>("at", (0,)).unwrap();
    let allocated = allocation_counter::measure(|| {
        (0..50).for_each(|i| assert_eq!(script.call::<i64>("at", (i,)).unwrap(), 7))
    });
    assert!(allocated.bytes_total < 200_000, "{allocated:?}");
}

#[test]
fn a_kept_step_shows_an_array_as_it_was() {
    let program = minilisp! { (let (a (array [1])) (begin (array-set 0 2 a) (array-push 3 a) (array-pop a) (array-set 0 4 a) (array-push 5 a) a)) };
    let shown = |step: minilisp::Step| step.to_string();
    let at_once: Vec<_> = program.trace().map(shown).collect();
    for taken in 0..at_once.len() {
        let mut trace = program.trace();
        let steps: Vec<_> = trace.by_ref().take(taken).collect();
        assert_eq!(trace.finish().unwrap().to_string(), "(array [4, 5])");
        assert_eq!(steps.into_iter().map(shown).collect::<Vec<_>>(), at_once[..taken]);
    }
    assert!(at_once.iter().any(|step| step.contains("(array [2, 3])")));
}

#[test]
fn an_array_counts_as_memory() {
    for text in ["(make-array 1000000 0)", "(let (a (array [])) (while #t (array-push 0 a)))"] {
        assert_eq!(
            eval(text, Options::new().max_memory(1 << 20)).unwrap_err().kind(),
            ErrorKind::Limit
        );
    }
}

#[test]
fn young_items_live_on_in_an_old_array() {
    let text = "(let (a (make-array 5000 [])) (begin (for (i (range 0 100000)) (array-set (mod i 5000) [(str i)] a)) (array-get 1 a)))";
    assert_eq!(eval(text, Options::new()).unwrap(), r#"["95001"]"#);
}

#[test]
fn loops_over_lists_need_no_stack_and_for_needs_no_list() {
    let lists = "(length (filter odd? (map add1 (range 0 100000))))";
    assert_eq!(eval(lists, Options::new().max_depth(20)).unwrap(), "50000");
    let counting = "(newvar (n 0) (begin (for (i (range 0 1000000)) (:= n i)) (val n)))";
    assert_eq!(eval(counting, Options::new().max_memory(1 << 16)).unwrap(), "999999");
    let error =
        eval(r#"(for (i (range "a" "b")) (output i))"#, Options::new().output(|_| unreachable!()))
            .unwrap_err();
    assert!(error.to_string().contains("in this call of `range`"), "{error}");
}

#[test]
fn a_loop_over_a_string_that_is_not_ascii_is_linear() {
    let text = r#"(let* ((s (join "" (repeat 20000 "añ😀"))) (t (str s "é")))
        (count (lambda (i) (= (substring i (add1 i) s) (substring (- (string-length t) i 2) (- (string-length t) i 1) t))) (range 0 (string-length s))))"#;
    // Reading text counts as steps, so a quadratic loop would pass this limit many times over.
    assert_eq!(eval(text, Options::new().max_steps(500_000)).unwrap(), "20000");
}

minilisp_fn! {
    fn histogram(digits: &[u8]) -> Vec<u32> {
        (let (counts (make-array 3 0))
          (begin (for (d digits) (array-set d (add1 (array-get d counts)) counts)) (array-items counts)))
    }
}

#[test]
fn an_array_converts_to_rust_as_a_list_does() {
    assert_eq!(histogram(&[2, 0, 2]).unwrap(), [1, 0, 2]);
    let error = histogram(&[3]).unwrap_err();
    assert_eq!((error.kind(), error.rule()), (ErrorKind::Error, Some(Rule::OutOfRange)));
    assert!(
        error
            .to_string()
            .contains("the position 3 is out of range: the array has 3 items, at 0 to 2"),
        "{error}"
    );

    let nested = minilisp! { (array [(array [1]), [2, 3]]) }.eval().unwrap();
    assert_eq!(
        (nested.kind(), nested.to::<Vec<Vec<u8>>>().unwrap()),
        (ValueKind::Array, vec![vec![1], vec![2, 3]])
    );

    #[derive(Debug, minilisp::FromValue)]
    struct Nest(#[expect(dead_code, reason = "it is only converted")] Vec<Nest>);

    let endless = minilisp! { (let (a (array [])) (begin (array-push a a) a)) };
    assert_eq!(endless.eval_as::<Nest>().unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn definitions_in_bodies_may_nest_deeply() {
    let depth = 450;
    let text = format!(
        "{}(define (f _) 1){} (f 0)",
        "(define (f _) ".repeat(depth),
        " (f 0))".repeat(depth)
    );
    let worker = std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(move || eval(&text, Options::new()).unwrap());
    assert_eq!(worker.unwrap().join().unwrap(), "1");
}
