//! Programs in the shapes that the optimiser rewrites: helpers, patterns before parameters, loops,
//! the prelude's higher-order functions and partial applications, with effects and mistakes in
//! every position.

/// Each `E` becomes an integer, `L` a list, `P` a pair, `F` a function of one integer, `G` one of
/// two, and `H` one of a pair and an integer.
const INTEGERS: &[&str] = &[
    "x",
    "y",
    "1",
    "3",
    "(+ E E)",
    "(- E 1)",
    "(mod (* E E) 7)",
    "(+ (* x y) E)",
    "(- (* x x) (* y y))",
    "(F E)",
    "(G E E)",
    "(H P E)",
    "(if (< E E) E E)",
    "(if (and (< 0 E 9) (or (= E 1) (> E 2))) E E)",
    "(let (x E) E)",
    "(let ((x, y) P) E)",
    "(let (p P) (+ (fst p) (H p E)))",
    "(foldl G E L)",
    "(foldr G E L)",
    "(length L)",
    "(sum L)",
    "(head L)",
    "(max E E)",
    "(nth 1 L)",
    "(if (exists (lambda (x) (< x E)) L) E E)",
    "(let (f F) (f (f E)))",
    "(tree (mod E 4) F)",
    "(count F (mod E 5) E)",
    "(walk P (mod E 3))",
    "(ping (mod E 4) E)",
    "(match P [(0, y) E] [(x, y) if (< x E) E] [_ E])",
    "(choose E G E E)",
    "(letrec (go (lambda (n x) (if (< n 1) E (go (- n 1) E)))) (go 2 E))",
    "(foldl (lambda (x (y, _)) E) E (zip L L))",
    "(sqrt (abs E))",
    "(expt E 2)",
    "(floor (* 1.5 E))",
    "(pipe E F F)",
    "(match (x: E, y: E) [(y: (or 1 2 3)) E] [(x: x) E])",
    "(dict [(\"k\", E)]).k",
    "(let go ((n 2) (x E)) (if (< n 1) E (go (- n 1) E)))",
];
const EFFECTS: &[&str] = &[
    "(begin (output E) E)",
    "(catchin (if (< E 2) fail E) E)",
    "(newvar (r E) (+ (val r) (foldl (lambda (x y) (:= r (+ (val r) E))) 0 L) (val r)))",
    "(bump E)",
    "(newvar (r 0) (begin (for (x (range (mod E 2) (mod E 4))) (:= r (+ (val r) E)) (output x)) (val r)))",
    "(begin (for-each F (range (max E -2) 2.5)) (for ((x, y) (zip L L)) (when (< E 3) (output E))) E)",
    "(begin (array-set (mod E 4) E row) (array-get (mod E 3) row))",
    "(newvar (r 0) (begin (array-set (val r) (:= r (mod E 3)) row) (array-push E row) (sum (array-items row))))",
    "(newvar (i 0) (begin (while (< (val i) 3) (:= i (add1 (val i))) (output E)) (val i)))",
];
const MISTAKES: &[&str] =
    &["#t", "[]", "(1, 2, 3)", "(/ 1 0)", "abs", "2.5", "4611686018427387903"];
const LISTS: &[&str] = &[
    "[]",
    "[E, E]",
    "(range 0 3)",
    "(map F L)",
    "(filter (lambda (x) (< E 3)) L)",
    "(append L L)",
    "(reverse L)",
    "(take 2 L)",
    "(E, L)",
];
const PAIRS: &[&str] = &["(x, y)", "(E, E)", "(2, 1)", "(swap P)", "(if (< E 2) P P)"];
const UNARY: &[&str] =
    &["add1", "abs", "(lambda (x) E)", "(G E)", "(H P)", "(twice F)", "(count F 2)", "(compare E)"];
const BINARY: &[&str] =
    &["(flip +)", "min", "(lambda (x y) E)", "(flip G)", "(lambda (x) (let (y E) F))", "helper"];
const ON_PAIRS: &[&str] = &["first-plus", "(lambda ((x, _) y) E)", "walk-once"];

const HELPERS: &str = "
(define x 2)
(define y (+ x 3))
(define (twice f x) (f (f x)))
(define (flip g x y) (g y x))
(define (helper a b) (- (* 2 a) b y))
(define (swap (a, b)) (b, a))
(define (first-plus (a, _) b) (+ a b))
(define (choose a g) (if (< a 2) g (flip g)))
(define (count f n a) (if (< n 1) a (count f (- n 1) (f a))))
(define (tree n f) (if (< n 1) n (+ (f (tree (- n 1) f)) (tree (- n 2) f))))
(define (walk (a, b) n) (if (< n 1) a (+ (walk (b, a) (- n 1)) 1)))
(define (walk-once p n) (walk p (mod n 2)))
(define (ping n a) (if (< n 1) a (pong (- n 1) (+ a 1))))
(define (pong n a) (ping n (* a 2)))
";
const EFFECTFUL_HELPERS: &str = "(define row (make-array 3 0))\n(define total (ref 0))\n(define (bump n) (:= total (+ (val total) n)))\n";

/// The tape makes each choice, and when it ends the first and simplest is taken.
pub fn program(tape: &[u8], has_effects: bool) -> String {
    let (mut tape, mut text) = (tape.iter().map(|&byte| usize::from(byte)), String::new());
    let mut pending: Vec<_> = "(E, L)".chars().rev().map(|c| (c, 0)).collect();
    while let Some((c, depth)) = pending.pop() {
        let forms = match c {
            'E' => INTEGERS,
            'L' => LISTS,
            'P' => PAIRS,
            'F' => UNARY,
            'G' => BINARY,
            'H' => ON_PAIRS,
            _ => {
                text.push(c);
                continue;
            }
        };
        let forms = match tape.next().unwrap_or(0) {
            252.. => MISTAKES,
            225.. if c == 'E' && has_effects && depth < 4 => EFFECTS,
            _ if depth >= 4 => &forms[..if c == 'E' { 4 } else { 1 }],
            _ => forms,
        };
        pending.extend(
            forms[tape.next().unwrap_or(0) % forms.len()].chars().rev().map(|c| (c, depth + 1)),
        );
    }
    [HELPERS, if has_effects { EFFECTFUL_HELPERS } else { "" }, &text].concat()
}
