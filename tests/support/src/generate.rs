//! Writes programs from a tape of choices. It follows types, so most of them reach a value.
//!
//! A template is MiniLisp with holes. `%I` is an expression of the type with that letter. `$0I`
//! is a fresh name, number 0, of that type; `{+0}` brings it into scope, `{-0}` ends that, and
//! `$0` writes it again. `<a|b>` is `a`, or its unfolding `b` if the style asks for that.
//! `%1I` writes an expression and keeps it as number 1, and `%1` repeats it.

/// The letters are Int, Bool, List of Int, Pair of Ints, Triple, Function from Int to Int,
/// Gadget of two Ints to Int, Ref to Int, Decimal, String, Optional Int, Variant tree,
/// Customer record, and Map from Int to String.
const TYPES: &str = "IBLPTFGRDSOVCM";
const NAMES: [&str; 6] = ["a", "b", "x", "x-1", "f", "año"];

#[rustfmt::skip]
fn leaves(ty: char) -> &'static [&'static str] {
    match ty {
        'I' => &["1", "2", "0", "3", "-1", "7", "-5", "10", "2", "1", "2147483647", "4611686018427387903", "-4611686018427387904"],
        'B' => &["#t", "#f", "true"],
        'L' => &["[1, 2]", "[3]", "[4, 0, -4]", "[]"],
        'P' => &["(1, 2)"],
        'T' => &["(1, #t, 3)"],
        'F' => &["(let () add1)", "abs", "(let () sub1)", "halve"],
        'G' => &["(let () +)", "max", "(let () -)", "(let () *)"],
        'D' => &["1.5", "0.0", "-0.0", "-2.5", "2.0", "1e-30", "1e30", "0.1", "1e308", "9007199254740992.0"],
        'S' => &[r#""a""#, r#""""#, r#""año, ß""#, r#""नमस्ते""#, r#"" 12""#, r#""-7""#, r#""2.5e1""#, r#""a\"\n,a""#],
        'O' => &[":None", "(:Some 1)", "(:Some 0)"],
        'V' => &[":Leaf", "(:Num 1)", "(:Add (:Num 0) :Leaf)"],
        'C' => &[r#"(n: 1, s: "a")"#, r#"(s: "b", n: 0)"#],
        'M' => &["(dict [])", r#"(dict [(2, "b"), (1, "a"), (2, "c")])"#],
        _ => &["(ref 0)"],
    }
}

#[rustfmt::skip]
fn pure(ty: char) -> &'static [&'static str] {
    match ty {
        'I' => &[
            "(+ %I %I)", "(- %I %I)", "(* %I %I)", "(- %I)", "(add1 %I)", "(sub1 %I)", "(+ %I %I %I)", "(/ %I %I)", "(mod %I %I)",
            "(/ %I 3)", "(mod %I -3)", "(/ %I 4)", "(mod %I 8)", "(mod %I 4294967296)", "(expt %I (mod %I 3))", "(expt 2 %I)", "(sqrt %I)", "(fst %P)", "(snd %P)", "(proj 2 %T)",
            "(head %L)", "(length %L)", "(%F %I)", "(%F %I)", "(%G %I %I)", "(%G %I %I)", "((%G %I) %I)", "(foldl %G %I %L)", "(foldr %G %I %L)",
            "((lambda ($0I $1F) {+0}{+1}%I{-0}{-1}) %I %F)",
            "<(letrec (go (lambda (n $0I) |(let (go (Z (lambda (go n $0I) >(if0 n $0 (go (sub1 n) {+0}%I{-0}))))<|)> (go (mod %I 4) %I))",
            "<(letrec (go (lambda (n) |(let (go (Z (lambda (go n) >(if0 n %I (%G n (go (sub1 n))))))<|)> (+ (go 2) (go 1)))",
            "(letrec (go (lambda (n $0I $1I) {+0}{+1}(if0 n %I (go (sub1 n) $1 %I)){-0}{-1})) (* (go 2 %I 1) (go 1 2 %I)))",
            "(letrec ((ping (lambda (n) (if0 n %I (pong (sub1 n) %I)))) (pong (lambda (n $0I) {+0}(if %B %I (ping n)){-0}))) (ping 2))",
            "(letrec (go (let (k %I) (lambda (n) (if0 n k (go (sub1 n)))))) (go 2))",
            "(let (id (lambda (v) v)) (if (id %B) (id %I) (id %F %I)))",
            "(bit-and %I %I)", "(bit-or %I %I)", "(bit-xor %I %I)", "(shift-left (mod %I 70) %I)", "(shift-right %I %I)", "(gcd %I 12)", "(clamp %I %I %I)",
            "(last %L)", "(count odd? %L)", "(pipe %I %F %F)", "(let go ((n (mod %I 3)) ($0I %I)) (if0 n $0 (go (sub1 n) {+0}%I{-0})))",
            "(floor %D)", "(round (* 1e308 %D))", "(ceil %D)", "(string-length %S)", "(%C).n", "(.n %C)", "(size %M)", "(unwrap-or %I %O)",
            "(let ($0* %*) {+0}(compare $0 (if %B $0 %*)){-0})", "(nth (mod %I 2) %L)", "(sum %L)",
        ],
        'B' => &[
            "(= %I %I)", "(!= %I %I)", "(\\< %I %I)", "(\\<= %I %I)", "(\\> %I %I)", "(\\>= %I %I)", "(\\< %I %I %I)", "(not %B)", "(and %B %B)",
            "(or %B %B %B)", "(andalso %B %B)", "(orelse %B %B %B)", "(implies %B %B)", "(null? %L)", "(= %L [])", "(!= nil %L)",
            "(forall (lambda ($0I) {+0}%B{-0}) %L)", "(exists (lambda ($0I) {+0}%B{-0}) %L)",
            "(\\< %D %D)", "(\\>= %D 2)", "(not (\\<= 0 %D 2))", "(= %D %D)", "(!= %S %S)", "(\\< %S %S)", "(equal? %V %V)", "(contains? %S %S)",
            "(starts-with? %S %S)", "(ends-with? %S %S)", "(member? %I %L)", "(odd? %I)",
            "(number? %*)", "(string? %*)", "(boolean? %*)", "(dict? %*)", "(digits? %S)", "(letters? %S)", "(has-key? %I %M)",
        ],
        'L' => &[
            "[%I, %I]", "(list %I)", "(cons %I %L)", "(%I, %L)", "(tail %L)", "(map %F %L)", "(reverse %L)", "(append %L %L)",
            "(filter (lambda ($0I) {+0}%B{-0}) %L)", "(range 0 (mod %I 4))", "(sort %L)", "(sort-by %F %L)", "(take %I %L)", "(map fst (entries %M))",
            "(map string-length (split %S %S))", "(map .n [%C, %C])", "(code-points %S)", "(unique %L)", "(keys %M)", "(take-while odd? %L)",
            "(flat-map (lambda ($0I) {+0}%L{-0}) %L)", "(snd (partition odd? %L))", "(concat (values (group-by %F %L)))",
        ],
        'P' => &["(%I, %I)", "(pair %I %I)"],
        'T' => &["(%I, %B, %I)"],
        'F' => &["(lambda ($0I) {+0}%I{-0})", "(lambda (_) %I)", "(%G %I)"],
        'G' => &["(lambda ($0I $1I) {+0}{+1}%I{-0}{-1})", "(lambda ($0I) {+0}%F{-0})", "((lambda ($0I $1I $2I) {+0}{+1}{+2}%I{-0}{-1}{-2}) %I)"],
        'D' => &[
            "(+ %D %D)", "(- %D 0)", "(- %D %D)", "(* %D %D)", "(* 2 %D)", "(/ %D %D)", "(/ %D 4)", "(mod %D %D)", "(mod %D 2)", "(- %D)", "(add1 %D)",
            "(sqrt %D)", "(expt %D %D)", "(float %I)", "(max %D %D)", "(exp %D)", "(ln %I)", "(sin (cos %D))", "(atan2 %D (tan %D))", "(unwrap-or %D (parse-float %S))",
        ],
        'S' => &[
            "(str %* %S)", "(str %I)", "(upper %S)", "(lower %S)", "(trim %S)", "(substring %I %I %S)", "(replace %S %S %S)", "(join %S (map str %L))",
            "(join %S (split %S %S))", "(fixed (mod %I 4) %D)", "(%C).s", "(unwrap-or %S (get %I %M))", "(from-code-points %L)", "(pad-left 3 %S %S)",
        ],
        'O' => &["(:Some %I)", "(find (lambda ($0I) {+0}%B{-0}) %L)", "(parse-int %S)", "(index-of %S %S)", "(min-by %F %L)", "(map-option %F %O)"],
        'V' => &["(:Num %I)", "(:Add %V %V)"],
        'C' => &["(n: %I, s: %S)", "(s: %S, n: %I)", "(n: %I, ..%C)", "(s: %S, n: %I, ..%C)"],
        'M' => &["(put %I %S %M)", "(put %I %S %M)", "(remove %I %M)", "(dict [(%I, %S), (%I, %S)])", "((put %I) %S %M)"],
        _ => &[],
    }
}

/// `?` stands for the type that is wanted, and `*` for one other type.
#[rustfmt::skip]
const ANY: &[&str] = &[
    "(if %B %? %?)", "(if0 %I %? %?)", "(cond [%B %?] [%B =\\> %?] [else %?])", "(let ($0* %*) {+0}%?{-0})", "(let ($0* %*) {+0}%?{-0})",
    "(let (($0I %I) ($1* %*)) {+0}{+1}%?{-0}{-1})", "(let* (($0* %*) {+0}($1I %I)) {+1}%?{-1}{-0})", "(let (($0I, $1I) %P) {+0}{+1}%?{-0}{-1})",
    "((lambda ((($0I, _), $1*) $2I) {+0}{+1}{+2}%?{-0}{-1}{-2}) (%P, %*) %I)",
    "(match %O [:None %?] [(:Some $0I) {+0}%?{-0}])", "(match %L [[] %?] [[$0I] {+0}%?{-0}] [($0, $1L) {+0}{+1}%?{-0}{-1}])",
    "(match %V [(:Num 0) %?] [(:Add (:Num $0I) $1V) if {+0}{+1}%B %?{-0}{-1}] [(:Add _ :Leaf) %?] [(:Num $0) {+0}%?{-0}] [$1 {+1}%?{-1}])",
    "(match (%I, %S) [(0, _) %?] [($0I, \"a\") {+0}%?{-0}] [(1, $1S) if {+1}%B %?{-1}] [_ if %B %?] [else %?])",
    "(match %I [0 %?] [1 if %B %?] [4611686018427387903 %?] [$0I if {+0}%B %?{-0}] [1 %?] [2 %?] [_ %?])",
    "(match (%O, %O) [(:None, _) %?] [((:Some $0I), (:Some $1I)) {+0}{+1}%?{-0}{-1}] [((:Some 1), :None) %?] [(_, :None) %?])",
    "(match %T [($0I, #t, _) {+0}%?{-0}] [(_, _, 3) %?])",
    "(match %C [(n: (or 0 1), s: \"a\") %?] [(s: $0S) if {+0}%B %?{-0}] [(n: $1I) {+1}%?{-1}])",
    "(match (%V, %I) [(or (:Leaf, 1) ((:Add (or :Leaf (:Num 0)) _), _)) %?] [((or (:Num 1) :Leaf), $0I) {+0}%?{-0}] [_ %?])",
    "(let ($0I %I) {+0}(define first %I) (define (inner $1I) {+1}%?{-1}) (inner first){-0})",
];

#[rustfmt::skip]
const ANY_EFFECT: &[&str] = &[
    "(begin (output %*) %?)", "(begin (:= %R %I) %?)", "(newvar ($0R %I) {+0}%?{-0})", "(newvar ($0R %I) {+0}(begin (:= $0 %I) %?){-0})",
    "(catchin %? %?)", "(catchin (if %B fail %?) %?)", "(begin (when %B (output %I)) (unless %B %I (output 0)) %?)", "(begin (for ($0I %L) {+0}(output %I){-0}) %?)",
    "(begin (for ($0I (range (mod %I 2) (mod %I 4))) {+0}(output %I){-0}) %?)",
    "(let (cells (array [%?])) (begin (array-push %? cells) (array-set (mod %I 3) %? cells) (array-get (mod %I 2) cells)))",
    "(begin (input %R) %?)", "(val (ref %?))",
    "(newvar (i 0) (begin <|(if (\\< (val i) 2) (begin (:= i (add1 (val i))) %1I >(while (\\< (val i) 2) (:= i (add1 (val i))) <%1I)|%1)) ())> %?))",
];

fn effects(ty: char) -> &'static [&'static str] {
    match ty {
        'I' => &["(val %R)", "(val %R)", "(:= %R %I)", "(+ (val %R) (:= %R %I))"],
        'B' => &["(ref=? %R %R)"],
        'L' => &[
            "(let (cells (array %L)) (begin (array-pop cells) (array-push (array-length cells) cells) (array-items cells)))",
        ],
        'R' => &["(ref %I)"],
        _ => &[],
    }
}

#[rustfmt::skip]
const TOP: &[&str] = &[
    "%?", "%?", "(define $0I %I) {+0}(define ($1F $2I) {+2}%I{-2}) {+1}%?", "(define ($0I, $1I) %P) {+0}{+1}%?",
    "(define (one $0I) {+0}%I{-0}) (define (two $1I) (one {+1}%I{-1})) (let ($2F two) {+2}%?)",
];

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub has_effects: bool,
    /// Of 256 expressions, how many have the wrong type or raise.
    pub mistakes: u8,
    pub has_unbound_names: bool,
    /// Writes `letrec` with `Z`, and `while` unfolded once.
    pub unfolds: bool,
}

pub struct Generator<'a> {
    tape: &'a [u8],
    style: Style,
    /// Each variable's name, how a use of it is written, and its type.
    scope: Vec<(String, String, char)>,
}

pub fn program(tape: &[u8], style: Style) -> String {
    let mut generator = Generator::new(tape, style);
    let (template, ty) = (*generator.pick(TOP), generator.any_type());
    generator.fill(template, ty, 5)
}

impl<'a> Generator<'a> {
    pub fn new(tape: &'a [u8], style: Style) -> Self {
        Self { tape, style, scope: Vec::new() }
    }

    /// Puts an integer variable in scope, whose every free occurrence is written as `text`.
    pub fn with_free(mut self, name: &str, text: &str) -> Self {
        self.scope.push((name.to_owned(), text.to_owned(), 'I'));
        self
    }

    pub fn integer(mut self) -> String {
        self.expression('I', 4)
    }

    /// A tape that has run out chooses the simplest.
    fn byte(&mut self) -> u8 {
        self.tape.split_off_first().copied().unwrap_or(0)
    }

    fn pick<'t, T>(&mut self, choices: &'t [T]) -> &'t T {
        &choices[usize::from(self.byte()) % choices.len()]
    }

    fn any_type(&mut self) -> char {
        let types: Vec<_> =
            TYPES.chars().filter(|&ty| ty != 'R' || self.style.has_effects).collect();
        *self.pick(&types)
    }

    fn expression(&mut self, mut ty: char, depth: u32) -> String {
        if !self.byte() < self.style.mistakes {
            match self.byte() % 16 {
                0 => return "error".to_owned(),
                1 => return "typeerror".to_owned(),
                4 => return "(error \"no \" (add1 1))".to_owned(),
                2 if self.style.has_effects => return "fail".to_owned(),
                3 if self.style.has_unbound_names => return "missing".to_owned(),
                _ => ty = self.any_type(),
            }
        }
        let forms = [pure(ty), pure(ty), ANY].concat();
        let forms = if self.style.has_effects {
            [&forms, effects(ty), effects(ty), ANY_EFFECT].concat()
        } else {
            forms
        };
        if depth > 0 && !self.byte().is_multiple_of(4) {
            let template = *self.pick(&forms);
            return self.fill(template, ty, depth - 1);
        }
        let is_visible = |&(at, (name, ..)): &(usize, &(String, String, char))| {
            self.scope[at + 1..].iter().all(|newer| newer.0 != *name)
        };
        let variables: Vec<_> = self
            .scope
            .iter()
            .enumerate()
            .filter(is_visible)
            .filter(|entry| entry.1.2 == ty)
            .map(|entry| entry.1.1.clone())
            .collect();
        if variables.is_empty() || self.byte() % 4 == 3 {
            (*self.pick(leaves(ty))).to_owned()
        } else {
            self.pick(&variables).clone()
        }
    }

    fn fill(&mut self, template: &str, wanted: char, depth: u32) -> String {
        let (other, first_name) = (self.any_type(), usize::from(self.byte()));
        let resolve = |ty| match ty {
            '?' => wanted,
            '*' => other,
            ty => ty,
        };
        let is_type = |c: &char| TYPES.contains(*c) || "?*".contains(*c);
        let mut names: [_; 3] =
            std::array::from_fn(|at| (NAMES[(first_name + at) % NAMES.len()].to_owned(), 'I'));
        let (mut text, mut kept, mut is_skipping) = (String::new(), String::new(), false);
        let mut chars = template.chars().peekable();
        while let Some(c) = chars.next() {
            match c {
                '<' => is_skipping = self.style.unfolds,
                '|' => is_skipping = !self.style.unfolds,
                '>' => is_skipping = false,
                '\\' => text.extend(chars.next().filter(|_| !is_skipping)),
                _ if is_skipping => {}
                '%' => {
                    let is_kept = chars.next_if_eq(&'1').is_some();
                    let written = chars
                        .next_if(is_type)
                        .map_or_else(|| kept.clone(), |ty| self.expression(resolve(ty), depth));
                    text += &written;
                    kept = if is_kept { written } else { kept };
                }
                '$' => {
                    let name = &mut names[digit(chars.next())];
                    name.1 = chars.next_if(is_type).map_or(name.1, resolve);
                    // A defined function sees itself, so it must not take an outer name.
                    if text.ends_with("(define (") && name.1 == 'F' {
                        name.0 = "defined".to_owned();
                    }
                    text += &name.0;
                }
                '{' => match (chars.next(), &names[digit(chars.next())], chars.next()) {
                    (Some('+'), (name, ty), _) => {
                        self.scope.push((name.clone(), name.clone(), *ty))
                    }
                    _ => _ = self.scope.pop(),
                },
                c => text.push(c),
            }
        }
        text
    }
}

fn digit(c: Option<char>) -> usize {
    c.and_then(|c| c.to_digit(10)).expect("a name in a template has a number") as usize
}
