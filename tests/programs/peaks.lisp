; The rows of `tests/peaks.rs`. Each makes data of about a third of the limit, which is 512 KiB. If it is `shared`,
; that data would be far larger written out.

(define (doubled text times) (foldl (lambda (text _) (str text text)) text (range 0 times)))
(define (text shared) (if shared (doubled "\u{1}" 17) (doubled "ŉ,İ " 15)))
(define (digits shared) (doubled (if shared "0" "7") 17))
(define (integer shared) (if shared (- (shift-left 400000 1)) (shift-left 1000000 1)))
(define (numbers shared) (if shared (repeat 10000 (shift-left 200000 1)) (range 0 10000)))
(define (points shared) (repeat 10000 (if shared 1114111 97)))
(define (texts shared) (if shared (repeat 5000 (doubled "page" 14)) (map str (range 0 3000))))

(define (tree shared)
  (if shared
      (foldl (lambda (below _) (:Node below below)) :Leaf (range 0 60))
      (foldl (lambda (below _) (:Node below :Leaf)) :Leaf (range 0 4000))))

(define (trees shared) (repeat (if shared 20 2) (tree shared)))
(define (pairs shared)
  (let (value (texts shared)) (map (lambda (key) (key, value)) (range 0 (if shared 1000 10)))))
(define (table shared)
  (if shared (dict (pairs shared)) (dict (map (lambda (key) (key, [])) (range 0 3000)))))
(define (by-tree shared) (dict [((tree shared), 1)]))
(define (cells shared) (if shared (make-array 20000 (doubled "page" 12)) (array (texts shared))))

; Calls `function` again and again, and keeps all the results.
(define (keep function data) (array-length (array (map (lambda (_) (function data)) (range 0 6)))))

(define (on-data name shared)
  (match name
    ["compare" (keep (compare (tree shared)) (tree shared))]
    ["equal?" (keep (equal? (trees shared)) (trees shared))]
    ["sort" (+ (keep sort (trees shared)) (keep sort (texts shared)))]
    ["str"
     (+ (keep str (tree shared))
        (keep (lambda (text) (str [text])) (text shared))
        (keep str (table shared)))]
    ["number?" (keep number? (tree shared))]
    ["string?" (keep string? (tree shared))]
    ["boolean?" (keep boolean? (tree shared))]
    ["dict?" (keep dict? (table shared))]
    ["dict" (keep dict (pairs shared))]
    ["get" (keep (get (tree shared)) (by-tree shared))]
    ["put" (keep (put (tree shared) 2) (by-tree shared))]
    ["remove" (keep (remove (tree shared)) (by-tree shared))]
    ["entries" (keep entries (table shared))]
    ["size" (keep size (table shared))]
    ["array" (keep array (texts shared))]
    ["make-array" (keep (make-array (if shared 1000000 20000)) (text shared))]
    ["array-length" (keep array-length (cells shared))]
    ["array-items" (keep array-items (cells shared))]
    ["array-get" (keep (array-get 1) (cells shared))]
    ["array-set" (keep (array-set 1 "") (cells shared))]
    ["array-push"
     (keep (lambda (cells) (for (_ (range 0 20000)) (array-push "" cells))) (cells shared))]
    ["array-pop" (keep array-pop (cells shared))]
    [_ (on-strings name shared)]))

(define (on-strings name shared)
  (match name
    ["string-length" (keep string-length (text shared))]
    ["substring" (keep (substring 1 1000000) (text shared))]
    ["split" (keep (split (if shared "" ",")) (text shared))]
    ["join" (keep (join ", ") (texts shared))]
    ["contains?" (keep (contains? (digits #f)) (text shared))]
    ["starts-with?" (keep (starts-with? (text shared)) (text shared))]
    ["ends-with?" (keep (ends-with? (text shared)) (text shared))]
    ["replace"
     (keep (replace (if shared "\u{1}" ",") (doubled "x" (if shared 12 1))) (text shared))]
    ["trim" (keep trim (text shared))]
    ["upper" (keep upper (text shared))]
    ["lower" (keep lower (text shared))]
    ["index-of" (keep (index-of "?") (text shared))]
    ["digits?" (keep digits? (digits shared))]
    ["letters?" (keep letters? (doubled "é" (if shared 1 16)))]
    ["code-points" (keep code-points (text shared))]
    ["from-code-points" (keep from-code-points (points shared))]
    ["parse-int" (keep parse-int (digits shared))]
    ["parse-float" (keep parse-float (digits shared))]
    [_ (on-numbers name shared)]))

(define (on-numbers name shared)
  (match name
    ["float" (keep (map float) (numbers shared))]
    ["floor" (keep floor (integer shared))]
    ["ceil" (keep ceil (integer shared))]
    ["round" (keep (map round) (repeat 5000 (if shared 1e300 1.5)))]
    ["exp" (keep exp (integer shared))]
    ["ln" (keep ln (integer shared))]
    ["sin" (keep sin (integer shared))]
    ["cos" (keep cos (integer shared))]
    ["tan" (keep tan (integer shared))]
    ["atan2" (keep (atan2 1) (integer shared))]
    ["fixed"
     (if shared
         (keep (map (fixed 100)) (repeat 5000 1e300))
         (keep (fixed 2) (shift-left 400000 1)))]
    ["bit-and" (keep (bit-and -1) (integer shared))]
    ["bit-or" (keep (map (bit-or 1)) (numbers shared))]
    ["bit-xor" (keep (bit-xor 1) (integer shared))]
    ["shift-left" (keep (shift-left (if shared 100000000 1000000)) 1)]
    ["shift-right" (keep (shift-right 1) (integer shared))]
    [_ (error "there is no row for " name)]))

; What is converted to Rust.
(define (nested shared) (let (inner (range 0 (if shared 5000 3))) (repeat 2000 inner)))
(define (options shared) (map (lambda (text) (:Some (text, #t))) (texts shared)))
(define (records shared) (map (lambda (text) (text: text)) (texts shared)))
