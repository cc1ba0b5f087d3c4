; The service's rules. After an edit, POST /reload.

(define fee 25)

; `rate` is an async Rust function.
(define (price cents currency)
  (match (rate currency)
    [(:Some per-mille) (+ fee (/ (* cents per-mille) 1000))]
    [:None (error "no rate for " currency)]))

; With `each` at 0 this never ends, so it runs into the limit.
(define (instalments cents each)
  (let count ((left cents) (paid 0))
    (if (<= left 0) paid (count (- left each) (+ paid 1)))))
