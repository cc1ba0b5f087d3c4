//! The expressions that random functions are made of, by the letter of their type.

/// The types that a function can give, with their names in Rust.
#[rustfmt::skip]
pub const RESULTS: &[(char, &str)] = &[
    ('I', "i64"), ('I', "i64"), ('I', "u8"), ('F', "f64"), ('B', "bool"), ('S', "String"), ('S', "String"), ('L', "Vec<i64>"),
    ('L', "Vec<i64>"), ('O', "Option<i64>"), ('P', "(i64, String)"), ('W', "Vec<String>"), ('D', "BTreeMap<String, i64>"),
    ('N', "Line"), ('V', "Discount"), ('T', "Tree"), ('M', "Vec<Line>"),
];

/// `?` stands for the type.
#[rustfmt::skip]
pub const OF_ANY_TYPE: &[&str] = &[
    "(if %B %? %?)",
    "(cond [%B %?] [%B %?] [else %?])",
    "(let (@I %I) ~%?)",
    "(let (@L %L) ~%?)",
    "(let ((@I, @S) %P) ~%?)",
    "(match %O [(:Some $I) if %B %?]; [(:Some _) %?] [:None %?])",
    "(match %L [[] %?] [[$I] %?]; [($I, $L) %?])",
    "(match %I [0 %?] [(or 1 2 -1) %?] [_ %?])",
    "(match %S [\"\" %?] [\"tea\" %?])",
    "(match %V [:None %?] [(:Percent $F) %?]; [(:Coupon (code: $S)) %?])",
    "(match %T [(:Leaf $I) %?]; [(:Fork $T $T) %?])",
    "(catchin (if %B %? fail) %?)",
    "(if (< %I 100) %? (error \"too large: \" %I))",
    "(let (pick (lambda (first second) (if %B first second))) (begin (pick 1 2) (pick %? %?)))",
    "(foldl (lambda ($? $I) %?); %? (take 3 %L))",
    "(foldr (lambda ($I $?) %?); %? (take 3 %L))",
    "(newvar (cell %?) (begin (for ($I (take 3 %L)) (when %B (:= cell %?))); (val cell)))",
    "(let (cells (make-array 2 %?)) (begin (array-set (mod %I 3) %? cells) (array-get (mod %I 2) cells)))",
    "(let go ((n (mod %I 40)) (@? %?)) ~(if (< n 1) %? (go (- n 1) %?)))",
    "(nth (mod %I 3) [%?, %?])",
    "(unwrap-or %? (get %I (dict [(1, %?), (%I, %?)])))",
    "(field: %?, other: %*).field",
    "(snd (%*, %?))",
];

/// The letter of a type, its smallest expressions, and its other forms.
#[rustfmt::skip]
pub const TEMPLATES: &[(char, &[&str], &[&str])] = &[
    ('I', &["0", "1", "2", "-3", "7", "a", "o.id", "o.small", "o.cents", "(proj 0 o.origin)", "4611686018427387904"], &[
        "(+ %I %I)", "(- %I %I)", "(* %I %I)", "(/ %I %I)", "(mod %I %I)", "(/ %I -2)", "(mod %I 8)", "(expt %I (mod %I 5))", "(- %I)",
        "(sqrt %I)", "(abs %I)", "(min %I %I)", "(clamp 0 9 %I)", "(gcd %I %I)", "(floor %F)", "(ceil %F)", "(round %F)",
        "(bit-and %I %I)", "(bit-xor %I (bit-or %I 5))", "(shift-left (mod %I 70) %I)", "(shift-right (- (mod %I 70) 1) %I)",
        "(sum %L)", "(length %L)", "(head %L)", "(last %L)", "(nth (- (mod %I 4) 1) %L)", "(count (lambda ($I) %B); %L)",
        "(string-length %S)", "(compare %S %S)", "(compare %L %L)", "(compare %V %V)", "(compare %N %N)", "(compare %D %D)", "(compare %F %F)",
        "(compare %T %T)", "(size %D)", "(unwrap-or %I %O)", "(fst %P)", "(let (line %N) line.quantity)", "(sum (map .quantity %M))",
        "(noted %I)", "(noted %I)",
        "(letrec (total (lambda (tree) (match tree [(:Leaf n) n] [(:Fork left right) (+ (total left) (total right))]))) (total %T))",
        "(newvar (total %I) (newvar (n (mod %I 40)) (begin (while (> (val n) 0) (:= total (+ (val total) (string-length %S))) (:= n (- (val n) 1))) (val total))))",
        "(newvar (n 0) (sum (map (lambda (k) (:= n (+ (val n) k))) (filter (lambda (k) (>= k (val n))) %L))))",
        "(sum (map (lambda ($I) (string-length %S)); (range 0 20)))",
    ]),
    ('F', &["0.0", "-0.0", "1.5", "-2.5", "1e300", "x", "o.weight", "(proj 1 o.origin)"], &[
        "(+ %F %F)", "(- %F 1)", "(* 2 %F)", "(* %F %F)", "(/ %F %F)", "(mod %F %F)", "(expt %F 2)", "(- %F)", "(sqrt %F)", "(abs %F)",
        "(max %F %F)", "(float %I)", "(exp %F)", "(ln %I)", "(sin %F)", "(cos %F)", "(tan %I)", "(atan2 %F %F)",
        "(sum-floats (map .price %M))", "(unwrap-or %F (parse-float %S))", "(float (+ o.weight 1))", "(float (/ o.small 2))",
    ]),
    ('B', &["#t", "#f", "o.is-gift", "(> o.weight 1)", "(< o.note-a o.note-b)"], &[
        "(< %I %I)", "(= %I %I)", "(>= %F %F)", "(!= %F %F)", "(< 0 %F 9007199254740993)", "(<= %S %S)", "(not %B)", "(and %B %B)",
        "(orelse %B %B)", "(even? %I)", "(null? %L)", "(equal? %L %L)", "(equal? %V %V)", "(equal? %P %P)", "(member? %I %L)",
        "(member? %S [%S, \"tea\"])", "(exists (lambda ($I) %B); %L)", "(forall (lambda ($I) %B); %L)", "(contains? %S %S)",
        "(starts-with? %S %S)", "(ends-with? %S %S)", "(digits? %S)", "(letters? %S)", "(has-key? %S %D)", "(number? %*)", "(dict? %*)",
    ]),
    ('S', &["\"\"", "\"tea\"", "\"añ\\n\\\"\"", "\"-12\"", "\"2.5e1\"", "s", "o.note-a", "o.letter", "o.address"], &[
        "(str %* %*)", "(str %*)", "(str [%*])", "(str o.discount o.origin o.by-code o.tags)", "(substring %I %I %S)", "(join %S %W)",
        "(replace %S %S %S)", "(trim %S)", "(upper %S)", "(lower %S)", "(fixed (mod %I 4) %F)", "(fixed %I %I)", "(snd %P)",
        "(from-code-points %L)", "(pad-left (mod %I 9) \"0\" %S)", "(let (line %N) line.product)",
    ]),
    ('L', &["[]", "[1, 2, 3]", "l", "o.codes", "o.tags"], &[
        "[%I, %I]", "(%I, %L)", "(tail %L)", "(range (mod %I 4) (mod %I 30))", "(map (lambda ($I) %I); %L)", "(map (min %I) %L)",
        "(filter (lambda ($I) %B); %L)", "(take %I %L)", "(drop %I %L)", "(reverse %L)", "(append %L %L)", "(concat [%L, %L])", "(sort %L)",
        "(sort-by (lambda ($I) %S); %L)", "(flat-map (lambda ($I) (take 2 %L)); %L)", "(filter-map (lambda ($I) %O); %L)",
        "(take-while (lambda ($I) %B); %L)", "(drop-while (lambda ($I) %B); %L)", "(unique %L)", "(repeat (mod %I 3) %I)",
        "(map (lambda (($I, $I)) %I); (zip %L %L))", "(map (lambda (($I, $S)) %I); (enumerate %W))", "(fst (partition odd? %L))",
        "(values %D)", "(code-points %S)", "(concat (values (group-by (lambda ($I) %B); %L)))",
        "(let (stack (array %L)) (begin (array-push %I stack) (array-pop stack) (array-pop stack) (array-push (array-length stack) stack) (array-items stack)))",
    ]),
    ('W', &["[\"a\", \"b\"]", "(keys o.stock)"], &["(split %S %S)", "(map str %L)", "(map .product %M)", "(keys %D)", "(sort %W)", "(%S, %W)"]),
    ('O', &[":None", "(:Some 4)", "o.limit"], &[
        "(:Some %I)", "(find (lambda ($I) %B); %L)", "(get %S %D)", "(get %I o.by-code)", "(get %S o.scanned)", "(parse-int %S)", "(index-of %S %S)",
        "(min-by (lambda ($I) %F); %L)", "(max-by (lambda ($I) %P); %L)", "(map-option (lambda ($I) %I); %O)",
    ]),
    ('P', &["(1, \"one\")"], &["(%I, %S)", "(head (enumerate %W))", "(head (map (lambda ((k, v)) (v, k)) (entries %D)))"]),
    ('D', &["(dict [])", "o.stock"], &["(put %S %I %D)", "(remove %S %D)", "(dict (zip %W %L))", "(update %S 0 add1 %D)"]),
    ('N', &["o.first"], &["(product: %S, quantity: %I, price: %F)", "(quantity: %I, ..%N)", "(head %M)"]),
    ('M', &["o.lines"], &["[%N, %N]", "(filter (lambda ($N) %B); %M)", "(map (lambda ($N) %N); %M)", "(sort-by .price %M)", "(%N, %M)"]),
    ('V', &[":None", "o.discount"], &["(:Percent %F)", "(:Coupon (code: %S))"]),
    ('T', &["(:Leaf 1)", "o.tree"], &["(:Leaf %I)", "(:Fork %T %T)"]),
];
