max
 obj: x + z
st
 c1: 3 x - z <= 0
bin
 z
end
