; The shop's rules. `pricing.rs` compiles them in, and `pricing_server.rs` loads them.

(define (cost line) (* (float line.quantity) line.price))

(define (loyalty customer) (if (>= customer.years 5) 0.95 1.0))

(define (total order)
  (let (gross (* (sum-floats (map cost order.lines)) (loyalty order.customer)))
    (match order.discount
      [:None gross]
      [(:Percent p) (* gross (- 1 (/ p 100)))]
      [(:Coupon coupon) if (= coupon.code "WELCOME") (max 0.0 (- gross 5))]
      [(:Coupon coupon) (error "unknown coupon " coupon.code)])))
