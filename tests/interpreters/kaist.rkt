#lang plai
;; BFAE with records in KAIST's style: parameters in the environment, updates replace, `interp-expr`.

(define-type Value
  [numV (n number?)]
  [closureV (param symbol?) (body any/c) (ds DefrdSub?)]
  [boxV (address integer?)]
  [recV (fields hash?)])

(define-type DefrdSub [mtSub] [aSub (name symbol?) (value Value?) (rest DefrdSub?)])
(define-type Store [mtSto] [aSto (address integer?) (value Value?) (rest Store?)])
(define-type Value*Store [v*s (value Value?) (store Store?)])

(define (parse sexp)
  (match sexp
    [(? number?) `(num ,sexp)]
    [(? symbol?) `(id ,sexp)]
    [`(fun (,x) ,body) `(fun ,x ,(parse body))]
    [`(rec (,names ,inits) ...) `(rec ,names ,(map parse inits))]
    [`(get ,r ,name) `(get ,(parse r) ,name)]
    [`(set ,r ,name ,e) `(set ,(parse r) ,name ,(parse e))]
    [`(,(and op (or '+ '- 'newbox 'setbox 'openbox 'seqn)) ,operands ...) (cons op (map parse operands))]
    [`(,f ,a) `(app ,(parse f) ,(parse a))]))

(define (lookup x ds)
  (cond [(mtSub? ds) (error 'lookup "free identifier")]
        [(eq? x (aSub-name ds)) (aSub-value ds)]
        [else (lookup x (aSub-rest ds))]))

(define (fetch a st)
  (if (= a (aSto-address st)) (aSto-value st) (fetch a (aSto-rest st))))

(define (replace a v st)
  (if (= a (aSto-address st))
      (aSto a v (aSto-rest st))
      (aSto (aSto-address st) (aSto-value st) (replace a v (aSto-rest st)))))

(define (malloc st) (if (mtSto? st) 1 (add1 (aSto-address st))))

(define (interp expr ds st)
  (define (then e st pick next)
    (type-case Value*Store (interp e ds st) [v*s (v s) (next (pick v) s)]))
  (define (write-to target pick e)
    (then target st pick (λ (a s1) (then e s1 values (λ (v s2) (v*s v (replace a v s2)))))))
  (define ((field name) record) (hash-ref (recV-fields record) name))
  (match expr
    [`(num ,n) (v*s (numV n) st)]
    [`(id ,x) (v*s (lookup x ds) st)]
    [`(+ ,l ,r) (then l st numV-n (λ (a s1) (then r s1 numV-n (λ (b s2) (v*s (numV (+ a b)) s2)))))]
    [`(- ,l ,r) (then l st numV-n (λ (a s1) (then r s1 numV-n (λ (b s2) (v*s (numV (- a b)) s2)))))]
    [`(fun ,x ,body) (v*s (closureV x body ds) st)]
    [`(app ,f ,a)
     (then f st values
           (λ (fv s1)
             (type-case Value fv
               [closureV (x body saved) (then a s1 values (λ (v s2) (interp body (aSub x v saved) s2)))]
               [else (error 'interp "not a function")])))]
    [`(newbox ,e) (then e st values (λ (v s1) (v*s (boxV (malloc s1)) (aSto (malloc s1) v s1))))]
    [`(setbox ,b ,e) (write-to b boxV-address e)]
    [`(openbox ,b) (then b st boxV-address (λ (a s1) (v*s (fetch a s1) s1)))]
    [`(seqn ,a ,b) (then a st values (λ (v s1) (interp b ds s1)))]
    [`(rec ,names ,inits)
     (for/fold ([fields (hash)] [s st] #:result (v*s (recV fields) s)) ([name names] [init inits])
       (then init s values (λ (v s1) (values (hash-set fields name (malloc s1)) (aSto (malloc s1) v s1)))))]
    [`(get ,r ,name) (then r st (field name) (λ (place s1) (v*s (fetch place s1) s1)))]
    [`(set ,r ,name ,e) (write-to r (field name) e)]))

(define (interp-expr expr)
  (type-case Value (v*s-value (interp expr (mtSub) (mtSto)))
    [numV (n) n]
    [closureV (x body ds) 'func]
    [boxV (a) 'box]
    [recV (fields) 'record]))

(test (interp-expr (parse '{{fun {b} {seqn {setbox b 10} {openbox b}}} {newbox 1}})) 10)
(test (interp-expr (parse '{fun {x} x})) 'func)
