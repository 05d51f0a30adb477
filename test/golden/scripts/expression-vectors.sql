-- Vector functions: bad text is NULL with a warning, and vectors of different lengths have no distance.
-- @warnings on
SELECT HEX(VEC_FromText(' [ 1, -2.5e0 ,0.1 ] ')), VEC_ToText(VEC_FromText('[0.1,1e-10,1234567.8,-0,0.30000001192092896]')), VEC_ToText(VEC_FromText('[]'));
SELECT VEC_FromText('[1,"x"]'), VEC_FromText('1,2'), VEC_FromText('[1,2'), VEC_FromText('[1,,2]'), VEC_FromText(''), VEC_FromText('[01]'), VEC_FromText('[1e40]');
SELECT VEC_ToText(x'0102'), VEC_ToText(x'0000C07F0000807F'), VEC_ToText(NULL);
SET @a = VEC_FromText('[1,2,3]'), @b = VEC_FromText('[3,5,7]');
SELECT VEC_DISTANCE_EUCLIDEAN(@a, @b), VEC_DISTANCE_COSINE(@a, @b), 1.0 - VEC_DISTANCE_COSINE(@a, @a);
SELECT VEC_DISTANCE_EUCLIDEAN(@a, VEC_FromText('[1,2]')), VEC_DISTANCE_COSINE(@a, NULL), VEC_DISTANCE_COSINE(@a, VEC_FromText('[0,0,0]'));
SELECT VEC_DISTANCE_EUCLIDEAN(@a, '[1,2,3]');
SELECT VEC_DISTANCE(@a, @b);
