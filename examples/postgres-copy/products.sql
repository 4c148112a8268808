CREATE TABLE products (
    id bigint PRIMARY KEY,
    name text NOT NULL,
    price numeric(30, 4) NOT NULL,
    picture bytea,
    details jsonb,
    added timestamptz NOT NULL
);

INSERT INTO products
SELECT n, 'product ' || n, n / 100.0, NULL, NULL, '2020-01-01 00:00Z' FROM generate_series(1, 2500) AS n;

INSERT INTO products VALUES (
    9223372036854775807, 'the last one', 12345678901234567890123456.7890, '\x00ff5c', '{"size": 1}',
    '2020-02-29 12:00:00.000001Z'
);
