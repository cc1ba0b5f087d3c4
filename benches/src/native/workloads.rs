//! Programs from `workloads/` as functions, each with the Rust that one would write for it.

use super::Twins;
use std::hint::black_box;

minilisp::minilisp_fn! {
    #[minilisp(native)]
    fn fib(n: i64) -> i64 { (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))) }

    #[minilisp(native)]
    fn tak(x: i64, y: i64, z: i64) -> i64 {
        (if (< y x) (tak (tak (- x 1) y z) (tak (- y 1) z x) (tak (- z 1) x y)) z)
    }

    #[minilisp(native)]
    fn sum_down(n: i64, total: i64) -> i64 { (if0 n total (sum_down (sub1 n) (+ total n))) }

    #[minilisp(native)]
    fn mandelbrot(size: i64) -> i64 {
        (define (escapes cr ci zr zi left)
          (cond [(= left 0) 0]
                [(> (+ (* zr zr) (* zi zi)) 4.0) 1]
                [else (escapes cr ci (+ (- (* zr zr) (* zi zi)) cr) (+ (* 2.0 zr zi) ci) (- left 1))]))
        (define (row y)
          (sum (map (lambda (x) (escapes (- (/ (float x) 250.0) 1.5) (- (/ (float y) 250.0) 1.0) 0.0 0.0 100))
                    (range 0 size))))
        (sum (map row (range 0 size)))
    }

    #[minilisp(native)]
    fn queens(size: i64) -> i64 {
        (define (safe? column distance placed)
          (cond [(null? placed) #t]
                [(= (head placed) column) #f]
                [(= (- (head placed) column) distance) #f]
                [(= (- column (head placed)) distance) #f]
                [else (safe? column (add1 distance) (tail placed))]))
        (define (solutions row column placed)
          (cond [(= row size) 1]
                [(= column size) 0]
                [else (+ (if (safe? column 1 placed) (solutions (add1 row) 0 (column, placed)) 0)
                         (solutions row (add1 column) placed))]))
        (solutions 0 0 [])
    }

    #[minilisp(native)]
    fn guards(bounds: (i64, i64), n: i64) -> i64 {
        (define (score (low, high) k)
          (if (and (< low (mod k 100) high) (or (= k 3) (> k 5))) (+ (sqrt k) (expt (mod k 9) 2)) 0))
        (define (run k so-far) (if0 k so-far (run (- k 1) (+ so-far (score bounds k)))))
        (run n 0)
    }

    #[minilisp(native)]
    fn orders(n: i64) -> i64 {
        (define (line k)
          (product: (if (even? k) "tea" "coffee"), quantity: (+ 1 (mod k 12)), price: (* 0.25 (float (+ 1 (mod k 40))))))
        (define (order k)
          (lines: (map line (range k (+ k 8))),
           discount: (match (mod k 3) [0 :None] [1 (:Percent 12.5)] [_ (:Coupon "WELCOME" 5.0)])))
        (define (cost l)
          (let (gross (* (float l.quantity) l.price))
            (if (andalso (= l.product "tea") (>= l.quantity 10)) (* gross 0.5) gross)))
        (define (total o)
          (let (gross (foldl (lambda (so-far l) (+ so-far (cost l))) 0.0 o.lines))
            (match o.discount
              [:None gross]
              [(:Percent p) (* gross (- 1.0 (/ p 100.0)))]
              [(:Coupon code amount) (if (starts-with? "WEL" code) (max 0.0 (- gross amount)) gross)])))
        (define (run k so-far) (if0 k so-far (run (- k 1) (+ so-far (total (order k))))))
        (floor (run n 0.0))
    }

    #[minilisp(native)]
    fn sieve(n: i64) -> i64 {
        (let ((marked (make-array n #f)) (found (ref 0)))
          (begin
            (for (i (range 2 n))
              (unless (array-get i marked)
                (:= found (+ (val found) 1))
                (newvar (k (* i i))
                  (while (< (val k) n) (array-set (val k) #t marked) (:= k (+ (val k) i))))))
            (val found)))
    }

    #[minilisp(native)]
    fn matrix(n: i64) -> i64 {
        (define (table f) (array (map (lambda (i) (array (map (f i) (range 0 n)))) (range 0 n))))
        (define (product a b)
          (table (lambda (i j)
            (newvar (total 0.0)
              (let (row (array-get i a))
                (begin
                  (for (k (range 0 n)) (:= total (+ (val total) (* (array-get k row) (array-get j (array-get k b))))))
                  (val total)))))))
        (define a (table (lambda (i j) (/ (float (mod (* i j) 7)) 4))))
        (floor (sum-floats (array-items (array-get 1 (product a a)))))
    }
}

mod plain {
    pub fn fib(n: i64) -> i64 {
        if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
    }

    pub fn tak(x: i64, y: i64, z: i64) -> i64 {
        if y < x { tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) } else { z }
    }

    /// Without `black_box` the optimiser would put a formula in place of the loop.
    pub fn sum_down(mut n: i64, mut total: i64) -> i64 {
        while n != 0 {
            (n, total) = (n - 1, total + std::hint::black_box(n));
        }
        total
    }

    pub fn mandelbrot(size: i64) -> i64 {
        let escapes = |cr: f64, ci: f64| {
            let (mut zr, mut zi) = (0.0, 0.0);
            for _ in 0..100 {
                if zr * zr + zi * zi > 4.0 {
                    return 1;
                }
                (zr, zi) = (zr * zr - zi * zi + cr, 2.0 * zr * zi + ci);
            }
            0
        };
        let row = |y: i64| {
            (0..size).map(|x| escapes(x as f64 / 250.0 - 1.5, y as f64 / 250.0 - 1.0)).sum::<i64>()
        };
        (0..size).map(row).sum()
    }

    pub fn queens(size: i64, placed: &mut Vec<i64>) -> i64 {
        if placed.len() as i64 == size {
            return 1;
        }
        let mut solutions = 0;
        for column in 0..size {
            if placed
                .iter()
                .rev()
                .zip(1..)
                .all(|(&other, distance)| other != column && (other - column).abs() != distance)
            {
                placed.push(column);
                solutions += queens(size, placed);
                placed.pop();
            }
        }
        solutions
    }

    pub fn guards((low, high): (i64, i64), n: i64) -> i64 {
        let counts = |k: &i64| low < k % 100 && k % 100 < high && (*k == 3 || *k > 5);
        (1..=n).rev().filter(counts).map(|k| (k as f64).sqrt() as i64 + (k % 9).pow(2)).sum()
    }

    struct Line {
        product: &'static str,
        quantity: i64,
        price: f64,
    }

    pub fn orders(n: i64) -> i64 {
        let line = |k: i64| Line {
            product: if k % 2 == 0 { "tea" } else { "coffee" },
            quantity: 1 + k % 12,
            price: 0.25 * (1 + k % 40) as f64,
        };
        let cost = |line: &Line| {
            let gross = line.quantity as f64 * line.price;
            if line.product == "tea" && line.quantity >= 10 { gross * 0.5 } else { gross }
        };
        let total = |k: i64| {
            let lines: Vec<_> = (k..k + 8).map(line).collect();
            let gross: f64 = lines.iter().map(cost).sum();
            match k % 3 {
                0 => gross,
                1 => gross * (1.0 - 12.5 / 100.0),
                _ => (gross - 5.0).max(0.0),
            }
        };
        (1..=n).rev().map(total).sum::<f64>().floor() as i64
    }

    pub fn sieve(n: usize) -> i64 {
        let (mut marked, mut found) = (vec![false; n], 0);
        for i in 2..n {
            if !marked[i] {
                found += 1;
                (i * i..n).step_by(i).for_each(|k| marked[k] = true);
            }
        }
        found
    }

    pub fn matrix(n: usize) -> i64 {
        let table = |cell: &dyn Fn(usize, usize) -> f64| -> Vec<Vec<f64>> {
            (0..n).map(|i| (0..n).map(|j| cell(i, j)).collect()).collect()
        };
        let a = table(&|i, j| (i * j % 7) as f64 / 4.0);
        let product = table(&|i, j| a[i].iter().zip(&a).map(|(x, row)| x * row[j]).sum());
        product[1].iter().sum::<f64>().floor() as i64
    }
}

pub fn all() -> Vec<Twins<'static>> {
    macro_rules! twins {
        ($($name:literal: $calls:literal times $ours:expr, $rust:expr;)*) => {
            vec![$(Twins {
                name: $name,
                calls: $calls,
                ours: Box::new(|| (0..$calls).map(|_| $ours.map(|result| result as f64)).sum()),
                rust: Box::new(|| (0..$calls).map(|_| $rust as f64).sum()),
                lua: &[concat!("workloads/", $name, ".lua")],
            }),*]
        };
    }
    twins! {
        "fib": 1 times fib(black_box(34)), plain::fib(black_box(34));
        "tak": 1 times tak(black_box(28), black_box(20), black_box(10)), plain::tak(black_box(28), black_box(20), black_box(10));
        "loop": 1 times sum_down(black_box(20_000_000), 0), plain::sum_down(black_box(20_000_000), 0);
        "mandelbrot": 1 times mandelbrot(black_box(500)), plain::mandelbrot(black_box(500));
        "queens": 1 times queens(black_box(11)), plain::queens(black_box(11), &mut Vec::new());
        "guards": 1 times guards(black_box((10, 50)), black_box(4_000_000)), plain::guards(black_box((10, 50)), black_box(4_000_000));
        "orders": 1 times orders(black_box(200_000)), plain::orders(black_box(200_000));
        "sieve": 10 times sieve(black_box(1_000_000)), plain::sieve(black_box(1_000_000));
        "matrix": 1 times matrix(black_box(300)), plain::matrix(black_box(300));
    }
}
