; What the engine runs in place of some prelude functions. No program can name these, or tell them
; from the definitions, except that they need less memory.

; `link` adds to the end of a list, so these leave no call pending. `start` is a pair before the first.
(define (map-loop f l)
  (let (start (start-list ()))
    (letrec (go (lambda (end l) (if (null? l) (tail start) (go (link end (f (head l))) (tail l)))))
      (go start l))))
(define (filter-loop p l)
  (let (start (start-list ()))
    (letrec (go (lambda (end l)
                  (cond [(null? l) (tail start)]
                        [(p (head l)) (go (link end (head l)) (tail l))]
                        [else (go end (tail l))])))
      (go start l))))
(define (range-loop a b)
  (let (start (start-list ()))
    (letrec (go (lambda (end a) (if (< a b) (go (link end a) (+ a 1)) (tail start))))
      (go start a))))

; Together these are `(for-each f (range a b))`. The first fails wherever `range` would.
(define (range-check a b) (if (< a b) (+ a 1) a))
(define (for-range f a b)
  (letrec (go (lambda (a) (if (< a b) (begin (f a) (go (+ a 1))) ()))) (go a)))
