; Times are in seconds since 1970.
(define day (* 24 60 60))

(define (percent-off percent cents) (- cents (/ (* cents percent) 100)))

; A tenth off from 100.00, and another twentieth in a customer's first week.
(define (discounted order gross)
  (let ((bulk (if (>= gross 10000) 10 0))
        (welcome (if (< (- order.placed-at order.customer-since) (* 7 day)) 5 0)))
    (percent-off (+ bulk welcome) gross)))
