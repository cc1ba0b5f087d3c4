; Records
(define tea (product: "tea", quantity: 2, price: 3.5))
(define (cost line) (* (float line.quantity) line.price))

; `..tea` supplies the other fields.
(map cost [tea, (quantity: 10, ..tea)])
