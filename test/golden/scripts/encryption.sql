-- AES: every mode, keys of any length, and what makes the result NULL.
CREATE TABLE modes (name VARCHAR(20) PRIMARY KEY);
INSERT INTO modes VALUES ('aes-128-ecb'), ('aes-192-ecb'), ('aes-256-ecb'), ('aes-128-cbc'), ('aes-192-cbc'), ('AES-256-CBC'), ('aes-128-ctr'), ('aes-192-ctr'), ('aes-256-ctr'), ('aes-128-gcm');
SELECT name, HEX(AES_ENCRYPT('a walrus on the ice', REPEAT('tusk ', 11), 'sixteen or more bytes', name)) AS sealed, AES_ENCRYPT('x', 'k', 'short', name) IS NULL AS needs_iv FROM modes ORDER BY name;
SELECT name FROM modes WHERE AES_DECRYPT(AES_ENCRYPT('ö', 'k', 'sixteen or more bytes', name), 'k', 'sixteen or more bytes', name) = 'ö' ORDER BY name;
SELECT HEX(AES_ENCRYPT('', '')), HEX(AES_ENCRYPT(1.50, 7)), AES_ENCRYPT(NULL, 'k'), AES_ENCRYPT('x', NULL), AES_ENCRYPT('x', 'k', '', NULL), HEX(AES_ENCRYPT('x', 'k', NULL));
SELECT AES_DECRYPT('', 'k'), AES_DECRYPT('not a whole block', 'k'), AES_DECRYPT(AES_ENCRYPT('x', 'k'), 'other');
-- @code-only
SELECT AES_ENCRYPT('x');

-- A cached statement follows the session's mode, also where a data node evaluates it.
CREATE TABLE vault (id INT PRIMARY KEY, sealed VARBINARY(64), KEY (sealed));
INSERT INTO vault VALUES (1, AES_ENCRYPT('fish', 'k'));
SET block_encryption_mode = 'aes-256-ecb';
INSERT INTO vault VALUES (2, AES_ENCRYPT('fish', 'k'));
SELECT id, HEX(KDF('fish', 'salt')) FROM vault WHERE AES_DECRYPT(sealed, 'k') = 'fish';
SET block_encryption_mode = DEFAULT;
SELECT id, HEX(KDF('fish', 'salt')) FROM vault WHERE AES_DECRYPT(sealed, 'k') = 'fish';
SELECT id FROM vault WHERE sealed = AES_ENCRYPT('fish', 'k');
SET block_encryption_mode = 'rot13';

-- @warnings on
SELECT HEX(KDF('', '')), HEX(KDF('p', 's', 1.6)), HEX(KDF('p', 's', 3, 'PBKDF2_HMAC', 1032)), HEX(KDF('p', 's', 'info', 'hkdf', 1032));
SELECT HEX(KDF(REPEAT('p', 200), 's', 6000, 'pbkdf2_hmac', 520)) AS in_steps, HEX(KDF('p', 's', REPEAT('i', 2000), 'hkdf')) AS long_info;
SELECT id, HEX(KDF('p', sealed, id)) FROM vault ORDER BY KDF('p', sealed, id);
SELECT KDF(NULL, 's'), KDF('p', NULL), KDF('p', 's', NULL), HEX(KDF('p', 's', NULL, 'hkdf')), KDF('p', 's', 1, NULL), KDF('p', 's', 1, 'hkdf', NULL);
SELECT KDF('p', 's', 0), KDF('p', 's', 1, 'scrypt'), KDF('p', 's', 1, 'hkdf', 12), KDF('p', 's', 1, 'hkdf', 65544);

SELECT PASSWORD('phoque ö'), PASSWORD(''), PASSWORD(NULL), OLD_PASSWORD('pho que\tö'), OLD_PASSWORD(''), OLD_PASSWORD(NULL);
SET old_passwords = 1;
SELECT PASSWORD('phoque ö'), PASSWORD(''), PASSWORD(NULL);
SET old_passwords = 0;

SELECT ENCRYPT('phoque', 'Zq'), ENCRYPT('only eight count', 'Zq'), ENCRYPT('all of it counts here', 'ZqLongerThanAHash'), ENCRYPT('ö\0cut', './');
SELECT ENCRYPT('phoque ö', '$1$pepper$'), ENCRYPT('phoque ö', '$5$pepper'), ENCRYPT(REPEAT('ö', 90), '$6$rounds=1001$more-than-sixteen-bytes$');
SELECT ENCRYPT('', 'Zq'), ENCRYPT('p', 'Z'), ENCRYPT('p', NULL), ENCRYPT('p', '!!'), ENCRYPT('p', '*0'), ENCRYPT('p', '$6$rounds=9$s'), ENCRYPT(REPEAT('p', 512), 'Zq');
SET @hash = ENCRYPT('phoque');
SELECT LENGTH(@hash), ENCRYPT('phoque', @hash) = @hash;
-- @rookery-only
SELECT ENCRYPT('p', '$2b$04$abcdefghijklmnopqrstuu');

SELECT HEX(ENCODE('harbour seal', 'k e y')), HEX(ENCODE('harbour seal', '')), DECODE(ENCODE('ö', 'k'), 'k'), ENCODE('', 'k'), ENCODE('x', NULL), MD5(ENCODE(REPEAT('seal', 100000), 'k'));
SELECT id, DECODE_ORACLE(id, 1, 'one', 'other'), DECODE_ORACLE(NULLIF(id, 2), 1, 10, NULL, 2.5), DECODE_ORACLE(id, NULL, 'null') FROM vault ORDER BY id;

SELECT HEX(DES_ENCRYPT('eight ch', 'key')), DES_DECRYPT(x'FF2EDEFEDCDEC91055', '');
SELECT MD5(DES_ENCRYPT(REPEAT('seal', 100000), 'key'));
SELECT HEX(DES_ENCRYPT('x', 3)), DES_DECRYPT('not encrypted');
SELECT DES_ENCRYPT('x', 10);
SELECT DES_DECRYPT(DES_ENCRYPT('x', 'key'));
FLUSH DES_KEY_FILE;

-- The bytes are zlib's, which a fork of it would not give for a text with many matches.
SET @text = (SELECT GROUP_CONCAT(MD5(name), name, LEFT(MD5(name), 9) ORDER BY name) FROM modes);
SELECT MD5(COMPRESS(@text)), MD5(COMPRESS(REPEAT(CONCAT(@text, REVERSE(@text)), 900))), UNCOMPRESS(COMPRESS(@text)) = @text;
SELECT HEX(COMPRESS('')), HEX(COMPRESS(x'1F')) AS ends_in_a_space, UNCOMPRESS(COMPRESS(x'1F')) = x'1F', UNCOMPRESSED_LENGTH(''), UNCOMPRESSED_LENGTH(x'FFFFFFFF00');
SELECT UNCOMPRESS('four'), UNCOMPRESSED_LENGTH('four'), UNCOMPRESS(LEFT(COMPRESS('cut short'), 12));
SELECT UNCOMPRESS(CONCAT(x'02000000', SUBSTR(COMPRESS('longer than it says'), 5))) AS longer, UNCOMPRESS(CONCAT(x'FF000000', SUBSTR(COMPRESS('shorter'), 5))) AS shorter;
-- @code-only
SELECT UNCOMPRESS(x'FFFFFF3F789C');

SELECT LENGTH(RANDOM_BYTES(1)), LENGTH(RANDOM_BYTES(1024)), RANDOM_BYTES(NULL);
-- @rookery-only
SELECT COUNT(DISTINCT RANDOM_BYTES(16)) FROM modes;
-- @rookery-only
SELECT RANDOM_BYTES(0);
-- @rookery-only
SELECT RANDOM_BYTES(1025);

-- @warnings off
-- @types
SELECT AES_ENCRYPT(name, 'k') a, AES_DECRYPT(name, 'k') b, KDF(name, 's', 1, 'hkdf', 64) c, RANDOM_BYTES(5) d, PASSWORD(name) e, OLD_PASSWORD(name) f, ENCODE(name, 'k') g, ENCRYPT(name) h, COMPRESS(name) i, UNCOMPRESSED_LENGTH(name) j FROM modes LIMIT 0;
SELECT @@have_compress, @@have_crypt;
