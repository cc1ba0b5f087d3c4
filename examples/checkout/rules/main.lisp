#![include("discounts.lisp")]

; Money is in cents, so it is exact and compares as a number.
(define (add-line subtotal line)
  (match (subtotal, (price-of catalogue line.sku))
    [((:Err refusal), _) (:Err refusal)]
    [(_, :None) (:Err (:UnknownProduct line.sku))]
    [((:Ok cents), (:Some price)) (:Ok (+ cents (* line.quantity price)))]))

(define (quote order)
  (match (foldl add-line (:Ok 0) order.lines)
    [(:Err refusal) (:Err refusal)]
    [(:Ok gross)
     (let (net (discounted order gross))
       (if (> net order.credit-limit)
           (:Err (:OverLimit (by: (- net order.credit-limit))))
           (:Ok (order-id: order.id,
                 total: net,
                 due: (+ order.placed-at (* 30 day)),
                 extra: order.extra))))]))
