//! The programs that `:examples` lists and `:test` runs.

pub struct Example {
    pub title: &'static str,
    pub program: &'static str,
    pub value: &'static str,
}

const fn example(title: &'static str, program: &'static str, value: &'static str) -> Example {
    Example { title, program, value }
}

pub const EXAMPLES: [Example; 10] = [
    example("arithmetic", "(* (+ 1 2 3) (- 10 3))", "42"),
    example("big integers", "(expt 2 100)", "1267650600228229401496703205376"),
    example("static scope", "(let* ((k 100) (f (lambda (n) (+ k n))) (k 1)) (f k))", "101"),
    example("a sum", "(letrec (sum (lambda (n) (if0 n 0 (+ n (sum (- n 1)))))) (sum 10))", "55"),
    example("factorial", "(define (fact n) (if0 n 1 (* n (fact (sub1 n))))) (fact 5)", "120"),
    example(
        "Fibonacci",
        "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (fib 10)",
        "55",
    ),
    example(
        "map and filter",
        "(map (lambda (n) (* n n)) (filter (lambda (n) (> n 2)) (range 1 6)))",
        "[9, 16, 25]",
    ),
    example("tuple patterns", "(let ((q, r) ((/ 17 5), (mod 17 5))) (+ (* 10 q) r))", "32"),
    example(
        "a loop",
        "(newvar (n 1) (begin (while (< (val n) 100) (:= n (* 2 (val n)))) (val n)))",
        "128",
    ),
    example("failure", "(catchin (if (< 1 2) fail 1) 0)", "0"),
];
