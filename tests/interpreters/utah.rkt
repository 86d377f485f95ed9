#lang plai
;; BFAE in Utah's style, without plait's types: Racket's spelling, lists of cells, `*` but no `-`.

(define-type Value
  [numV (n number?)]
  [closV (arg symbol?) (body any/c) (env list?)]
  [boxV (l number?)])

(define-type Storage [cell (location number?) (val Value?)])
(define-type Result [v*s (v Value?) (s list?)])

(define mt-env empty)
(define mt-store empty)
(define override-store cons)

(define (parse s) s)
(define (new-loc sto) (add1 (apply max 0 (map cell-location sto))))
(define (fetch l sto) (cell-val (findf (λ (c) (= l (cell-location c))) sto)))

(define-syntax-rule (with [(v sto) call] body ...)
  (type-case Result call [v*s (v sto) (let () body ...)]))

(define (interp a env sto)
  (match a
    [(? number?) (v*s (numV a) sto)]
    [(? symbol?) (v*s (cdr (assq a env)) sto)]
    [(list (and op (or '+ '*)) l r)
     (with [(v-l sto-l) (interp l env sto)]
       (define n (numV-n v-l))
       (with [(v-r sto-r) (interp r env sto-l)]
         (v*s (numV ((if (eq? op '+) + *) n (numV-n v-r))) sto-r)))]
    [(list 'lambda (list x) body) (v*s (closV x body env) sto)]
    [(list 'box e)
     (with [(v sto-v) (interp e env sto)]
       (v*s (boxV (new-loc sto-v)) (override-store (cell (new-loc sto-v) v) sto-v)))]
    [(list 'unbox b) (with [(v sto-b) (interp b env sto)] (v*s (fetch (boxV-l v) sto-b) sto-b))]
    [(list 'set-box! b e)
     (with [(v-b sto-b) (interp b env sto)]
       (define l (boxV-l v-b))
       (with [(v sto-v) (interp e env sto-b)] (v*s v (override-store (cell l v) sto-v))))]
    [(list 'begin l r) (with [(v sto-l) (interp l env sto)] (interp r env sto-l))]
    [(list f arg)
     (with [(v-f sto-f) (interp f env sto)]
       (define body (closV-body v-f))
       (with [(v sto-a) (interp arg env sto-f)]
         (interp body (cons (cons (closV-arg v-f) v) (closV-env v-f)) sto-a)))]))

(module+ test
  (test (interp (parse '{box 5}) mt-env mt-store) (v*s (boxV 1) (override-store (cell 1 (numV 5)) mt-store))))
