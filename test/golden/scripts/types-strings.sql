-- @warnings on
-- CHAR drops trailing spaces, VARCHAR keeps those that fit, and BINARY pads with zeros.
CREATE TABLE words (id INT PRIMARY KEY, c CHAR(3), v VARCHAR(3), b BINARY(3), vb VARBINARY(3));
INSERT INTO words VALUES (1, 'a ', 'a ', 'a ', 'a '), (2, 'abc  ', 'abc  ', '', ''), (3, '😀é中', '😀é中', 'é', '中'), (4, 12, 1.5, 123, 1.25e0);
INSERT INTO words (id, v) VALUES (5, 'abcd');
INSERT INTO words (id, vb) VALUES (5, 'abc ');
INSERT INTO words (id, v) VALUES (5, x'61ff62');
INSERT IGNORE INTO words VALUES (5, 'abcd', '😀😀😀😀', 'abcd', 'éé'), (6, x'61ff62', x'616263ff', 1234, DATE '2020-01-01');
-- @types
SELECT * FROM words ORDER BY id;

-- TEXT and BLOB are measured in bytes.
CREATE TABLE lobs (id INT PRIMARY KEY, t TINYTEXT, b TINYBLOB, r TEXT, m MEDIUMBLOB, l LONGTEXT);
INSERT INTO lobs (id, t) VALUES (1, REPEAT('😀', 63)), (2, CONCAT(REPEAT('a', 255), '  '));
INSERT INTO lobs (id, t) VALUES (3, REPEAT('a', 256));
INSERT INTO lobs (id, r) VALUES (3, REPEAT('a', 65536));
INSERT IGNORE INTO lobs (id, b, m) VALUES (3, REPEAT('é', 128), REPEAT('x', 100000));
SELECT id, LENGTH(t), LENGTH(b), LENGTH(m) FROM lobs ORDER BY id;
-- @types
SELECT * FROM lobs WHERE id = 0;

-- A column takes only the characters of its character set.
CREATE TABLE sets (id INT PRIMARY KEY, l VARCHAR(5) CHARSET latin1, a VARCHAR(5) CHARSET ascii, u VARCHAR(5) CHARSET utf8mb3);
INSERT INTO sets VALUES (1, '€é', 'plain', '中文'), (2, x'80e9', '', x'e4b8ad');
INSERT INTO sets (id, l) VALUES (3, '中文字符');
INSERT INTO sets (id, u) VALUES (3, 'a😀');
INSERT IGNORE INTO sets VALUES (3, 'a中b', 'café', '😀!');
SELECT id, l, HEX(l), a, u FROM sets ORDER BY id;

-- An ENUM takes a member or a position, and sorts by position.
CREATE TABLE sizes (id INT PRIMARY KEY, e ENUM('small', 'large', '1'), KEY (e));
INSERT INTO sizes VALUES (1, 'LARGE '), (2, 1), (3, '1'), (4, '2'), (5, NULL), (6, 2.9);
INSERT INTO sizes VALUES (7, 'medium');
INSERT INTO sizes VALUES (7, 0);
INSERT IGNORE INTO sizes VALUES (7, 'medium'), (8, 4);
SELECT id, e, e + 0 FROM sizes ORDER BY e, id;
SELECT id FROM sizes WHERE e = 'large';

-- A VECTOR takes exactly its bytes, if its length is finite.
CREATE TABLE points (id INT PRIMARY KEY, v VECTOR(2));
INSERT INTO points VALUES (1, x'0000803f00000040');
INSERT INTO points VALUES (3, '[10, 20]');
INSERT INTO points VALUES (3, x'0000803f');
INSERT INTO points VALUES (3, x'0000c07f00000000');
INSERT INTO points VALUES (3, x'0000807f00000000');
INSERT INTO points VALUES (3, x'ffff7f7f00000000');
INSERT INTO points VALUES (3, 12345678);
INSERT IGNORE INTO points VALUES (3, '[1,2]');
-- @types
SELECT * FROM points ORDER BY id;
-- Some drivers leave out _binary.
-- @rookery-only on
INSERT INTO points VALUES (4, '\0\0\0?\0\0\0@');
SELECT VEC_ToText(v) FROM points WHERE id = 4;
-- @rookery-only off

-- What a NOT NULL column holds when it is given nothing.
CREATE TABLE blanks (i INT NOT NULL, n DECIMAL(3,1) NOT NULL, c CHAR(2) NOT NULL, b BINARY(2) NOT NULL, e ENUM('x', 'y') NOT NULL, d DATE NOT NULL, t TIME(1) NOT NULL);
INSERT IGNORE INTO blanks VALUES ();
SELECT * FROM blanks;
