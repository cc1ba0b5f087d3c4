//! Random scripts whose function `f` reads parts of an order, in every way that a value can travel.

/// What an expression gives. The order is `(id, lines, gift, stock, pair, tree)`, and a line `(price, sku)`.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Int,
    Line,
    Lines,
    Gift,
    Stock,
    Pair,
    Tree,
    Order,
}

const SORTS: [(char, Sort); 8] = [
    ('I', Sort::Int),
    ('L', Sort::Line),
    ('S', Sort::Lines),
    ('G', Sort::Gift),
    ('D', Sort::Stock),
    ('P', Sort::Pair),
    ('T', Sort::Tree),
    ('O', Sort::Order),
];

const HELPERS: &str = "(define (same x) x)
(define (call f x) (f x))
(define (second _ x) x)
(define (fold-tree f a t) (match t [:Leaf a] [(:Node l x r) (fold-tree f (f (fold-tree f a l) x) r)]))
(define pass (call same))
(define table (keep: same, price: (lambda (l) l.price)))\n";

const STATE: &str = "(define slot (ref 0))
(define reader (ref 0))
(define _ (:= reader (lambda (_) (val slot))))
(define (cell x) (let (c (ref x)) (get: (lambda (_) (val c)), set: (lambda (y) (:= c y)))))
(define shared (cell 0))\n";

/// `$X` is an expression of the sort `X`, `$=` of the wanted sort, and `$?` of any. `@X` binds the
/// variable `x` of that sort for the rest of the form. The first form of each sort needs no more depth.
fn forms(sort: Sort) -> &'static [&'static str] {
    match sort {
        Sort::Int => &[
            "o.id",
            "$L.price",
            "$L.sku",
            "(+ $I $I)",
            "(length $S)",
            "(fst $P)",
            "(proj 1 $P)",
            "(size $D)",
            "(string-length (str $?))",
            "(if (equal? $? $?) 1 0)",
            "(if (null? $S) 0 1)",
            "(table.price $L)",
            "(let (all $S) (sum (map (lambda (@L) $I) all)))",
            "(let (t $T) (fold-tree (lambda (a @L) (+ a $I)) 0 t))",
            "(size (dict [($?, 0)]))",
            "(match $P [(6, @I) $I] [_ 0])",
            "(match $S [[] 0] [[_] 1] [[_, @L] $I] [_ 2])",
        ],
        Sort::Line => &[
            "(head o.lines)",
            "(nth 1 (append $S o.lines))",
            "(unwrap-or $L $G)",
            "(price: $I, ..$L)",
            "(price: $I, sku: $I)",
            "(match $T [(:Node _ x _) x] [:Leaf $L])",
            "(head $S)",
        ],
        Sort::Lines => &[
            "o.lines",
            "$O.lines",
            "(drop 1 $S)",
            "(reverse $S)",
            "($L, $S)",
            "(sort $S)",
            "(map snd (entries $D))",
            "(let (all $S) (filter (lambda (@L) (< 2 $I)) all))",
            "(let (all $S) (sort-by (lambda (@L) $I) all))",
        ],
        Sort::Gift => &[
            "o.gift",
            "$O.gift",
            "(get $I $D)",
            "(:Some $L)",
            "(find (lambda (l) (< 2 l.price)) $S)",
        ],
        Sort::Stock => {
            &["o.stock", "$O.stock", "(put $I $L $D)", "(remove $I $D)", "(dict [(1, $L)])"]
        }
        Sort::Pair => &["o.pair", "$O.pair", "($I, $I)"],
        Sort::Tree => {
            &["o.tree", "$O.tree", "(match $T [(:Node l _ _) l] [t t])", "(:Node $T $L :Leaf)"]
        }
        Sort::Order => &["o", "(lines: $S, ..$O)", "(gift: $G, id: $I, ..$O)"],
    }
}

const DETOURS: [&str; 12] = [
    "(same $=)",
    "(pass $=)",
    "(table.keep $=)",
    "(second $? $=)",
    "(if (< $I 4) $= $=)",
    "(host $=)",
    "(fst ($=, $?))",
    "(match (:Box $=) [(:Box v) v])",
    "((host (lambda (_) $=)) 0)",
    "(let (later (call second $?)) (later $=))",
    "(letrec (go (lambda (n v) (if (< n 1) v (go (- n 1) v)))) (go 2 $=))",
    "(if (< $I 4) $= $?)",
];

const EFFECTS: [&str; 6] = [
    "(newvar (c $=) (begin (:= c $=) (val c)))",
    "(begin (:= slot $=) ((val reader) ()))",
    "(catchin (if (< $I 4) fail $=) $=)",
    "(let (c (cell $=)) (begin (c.set $=) (c.get ())))",
    "(begin (shared.set $=) (shared.get ()))",
    "(val (host (ref $=)))",
];

struct Writer<'a> {
    tape: std::slice::Iter<'a, u8>,
    is_eager: bool,
    text: String,
}

pub fn script(tape: &[u8]) -> String {
    let mut writer = Writer { tape: tape.iter(), is_eager: true, text: String::new() };
    writer.is_eager = writer.choose(4) > 0;
    writer.text = if writer.is_eager {
        format!("{HELPERS}{STATE}")
    } else {
        format!("#![normal_order]\n{HELPERS}")
    };
    writer.form("(define (f o) $?)", Sort::Int, None, 4);
    writer.text
}

impl Writer<'_> {
    fn choose(&mut self, count: usize) -> usize {
        self.tape.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    /// `bound` is the sort of `x`.
    fn expression(&mut self, sort: Sort, bound: Option<Sort>, depth: usize) {
        let form = match self.choose(8) {
            0..=4 if bound == Some(sort) => "x",
            _ if depth == 0 => forms(sort)[0],
            5 | 6 => DETOURS[self.choose(DETOURS.len())],
            7 if self.is_eager => EFFECTS[self.choose(EFFECTS.len())],
            _ => forms(sort)[self.choose(forms(sort).len())],
        };
        self.form(form, sort, bound, depth);
    }

    fn form(&mut self, form: &str, wanted: Sort, mut bound: Option<Sort>, depth: usize) {
        // A form that has its own `x` hides the outer one.
        if form.contains(" x ") {
            bound = None;
        }
        let mut letters = form.chars();
        while let Some(letter) = letters.next() {
            if !matches!(letter, '$' | '@') {
                self.text.push(letter);
                continue;
            }
            let sort = match letters.next() {
                Some('=') => wanted,
                Some('?') => SORTS[self.choose(SORTS.len())].1,
                named => {
                    SORTS.iter().find(|sort| Some(sort.0) == named).expect("a sort's letter").1
                }
            };
            if letter == '@' {
                self.text.push('x');
                bound = Some(sort);
            } else {
                self.expression(sort, bound, depth - 1);
            }
        }
    }
}
