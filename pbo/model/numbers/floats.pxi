"""What one float, or one long decimal of an MPS or LP file, stands for.

A number that is short for its source's precision is the decimal that it prints as. One that fills
the precision is the simplest fraction within its last place, if that is too simple to be chance.
Doubles suggest the fraction, and exact arithmetic confirms it.
"""

# p / (q 10^k) is no chance if q^3 SHIFT_COST^k times the unit of the last place is at most this.
# A random number passes about once in 300,000 times at 12 digits, and in a million as a double.
cdef double CHANCE = 1e-3, SHIFT_COST = 64
# Digits from which a file's number may be reread, that writers keep at least, and that they show
# at most. A longer number is exact, even if it ends in zeros.
cdef int LONG = 10, KEPT = 12, MOST = 20
# So many zeros or nines in a row show a number that was typed to differ in its last digit.
cdef int RUN = 7
# Amounts are typed with up to so many decimals, and a double is printed with so many digits.
cdef int TYPED = 8, FEWEST_OF_DOUBLE = 15, MOST_OF_DOUBLE = 17
cdef Precision EXACT = Precision(0, 0, False, False)
cdef double TENS[23]  # those that a double holds exactly
TENS[:] = [float(f"1e{power}") for power in range(23)]


cdef struct Digits:
    int64_t word  # the significant digits, if there are at most 18
    int count  # significant, without the zeros at the end
    int shown  # with them
    int places  # of the last significant digit, after the point
    int run  # the most zeros, or nines, in a row among the significant digits


cdef Digits digits_of(const char* text, Py_ssize_t size) noexcept:
    cdef Digits digits = Digits(0, 0, 0, 0, 0)
    cdef int run = 0, longest = 0, decimals = 0, exponent = 0
    cdef bint after_point = False, negative = False
    cdef char previous = 0
    cdef int64_t word = 0
    cdef Py_ssize_t at = 0
    while at < size and text[at] | 32 != c'e':
        if text[at] == c'.':
            after_point = True
        else:
            decimals += after_point
            if digits.shown or text[at] != c'0':
                digits.shown += 1
                if digits.shown <= 18:
                    word = 10 * word + (text[at] - c'0')
                run = run + 1 if text[at] == previous else 1
                previous = text[at]
                if previous == c'0' or previous == c'9':
                    longest = max(longest, run)
                if previous != c'0':
                    digits.word, digits.count, digits.run = word, digits.shown, longest
        at += 1
    for at in range(at + 1, size):
        if text[at] == c'-':
            negative = True
        elif text[at] != c'+':
            exponent = min(10 * exponent + text[at] - c'0', 1_000_000)
    digits.places = decimals - (digits.shown - digits.count) + (exponent if negative else -exponent)
    return digits


cdef inline double ten_to(int power) noexcept:
    if -22 <= power <= 22:
        return TENS[power] if power >= 0 else 1 / TENS[-power]
    return pow(10, power)


cdef double nearest_double(Digits digits, const char* text) except -1:
    cdef char* end
    if digits.count > 18 or digits.places > 22:
        return PyOS_string_to_double(text, &end, NULL)
    # The remainder of the division is exact, and so is what the word loses as a double.
    cdef double word = digits.word, ten = TENS[digits.places], quotient = word / ten
    return quotient + (fma(-quotient, ten, word) + (digits.word - <int64_t>word)) / ten


cdef bint convergent(double x, double radius, double budget, double* p, double* q) noexcept:
    """Finds the first within that radius of x, unless the cube of its q would pass the budget."""
    cdef double whole, rest = x, earlier_p = 0, earlier_q = 1
    p[0], q[0] = 1, 0
    while rest < 1e18:
        whole = <int64_t>rest
        p[0], earlier_p = whole * p[0] + earlier_p, p[0]
        q[0], earlier_q = whole * q[0] + earlier_q, q[0]
        if q[0] * q[0] * q[0] > budget:
            break
        if fabs(x * q[0] - p[0]) <= radius * q[0]:
            return True
        rest = 1 / max(rest - whole, 1e-30)
    return False


cdef object suggest(double x, double radius, double unit, bint shifts):
    """The first convergent within about `radius` of x, or of x times a power of ten, that is
    no chance at that unit. Any fraction so near and so simple is a convergent."""
    cdef int shift = 0, stride = 1
    cdef double p, q, scale = 1
    while x * scale < 0.1:
        scale, shift = 10 * scale, shift + 1
    cdef double budget = CHANCE / (unit * scale)
    cdef int first = shift
    radius += 8 * DOUBLE * x
    while budget >= 1:
        # A fraction stays as simple when it is multiplied by ten, so one test can rule out four.
        stride = 1
        if shifts and (shift - first) % 4 == 0:
            if not convergent(1000 * x * scale, 1000 * radius * scale, budget, &p, &q):
                stride = 4
        if stride == 1 and convergent(x * scale, radius * scale, budget, &p, &q):
            return ratio(int(p), int(q) * (<object>10) ** <object>shift)
        if not shifts:
            break
        for _ in range(stride):
            scale, shift, budget = 10 * scale, shift + 1, budget / SHIFT_COST
    return None


cdef object near_binary(double x, double radius, double ulp):
    """The simple fraction within that radius. The further off, the simpler it has to be."""
    simple = suggest(x, radius, ulp, True)
    if simple is None:
        return None
    distance = abs(Fraction(x) - simple)
    if distance > radius:
        return None
    return simple if distance <= ulp or suggest(x, radius, distance, True) == simple else None


cdef object near_decimal(double x, const char* text, Py_ssize_t size, int places, bint shifts):
    """The simple fraction less than one unit of the last place away."""
    cdef double unit = ten_to(-places)
    simple = suggest(x, unit, max(unit, DOUBLE * x), shifts)
    if simple is None or units_apart(text[:size], simple, places) >= 1:
        return None
    return simple


cdef object units_apart(bytes text, object other, object places):
    return abs(parse(text.decode()) - other) * (<object>10) ** places


cdef inline double spacing(double x, int bits) noexcept:
    """Between the numbers near x that have that many bits."""
    cdef uint64_t pattern
    memcpy(&pattern, &x, sizeof(x))
    pattern = ((pattern >> 52) + 1 - bits) << 52
    memcpy(&x, &pattern, sizeof(x))
    return x


cdef double lowest_bit(double x, double ulp) noexcept:
    cdef uint64_t mantissa = <uint64_t>(x / ulp)
    return (mantissa & (~mantissa + 1)) * ulp


cdef object examine_single(double x, Precision* precision):
    """The short decimal that a float32 prints as, or the simple fraction, or None."""
    cdef bytes text = str(np.float32(x)).encode()
    cdef Digits digits = digits_of(text, len(text))
    cdef double ulp = spacing(x, 24)
    precision.error, precision.radius = SINGLE, 2 * ulp
    simple = near_binary(x, 4 * ulp if digits.count > 6 else ulp / 2, ulp)
    if simple is None and (digits.count <= 6 or 0 < digits.places <= 2 and ulp < 0.01):
        return parse(text.decode())
    return simple


cdef object examine_double(double x, Digits digits, Precision* precision):
    cdef double ulp = spacing(x, 53), low = lowest_bit(x, ulp), head
    precision.error, precision.radius = DOUBLE, ulp
    if digits.count < 15:  # about one fraction in a hundred happens to print so short
        return near_binary(x, ulp / 2, ulp)
    head = x * ten_to(digits.places - digits.count + KEPT)
    if digits.count > 15 and fabs(head - floor(head + 0.5)) < 1e-3:
        if float(shorter := f"{x:.12g}") == x:  # as in 0.10000000000000001
            return parse(shorter)
    if low * 4096 > x:  # a few bits, as in 2^-30, are data and no noise
        return None
    # A difference of larger numbers, such as 100.3 - 100.1, has their last place: it ends in zeros.
    precision.radius = max(16 * ulp, min(2 * low, 1024 * ulp))
    simple = near_binary(x, max(16 * ulp, min(2 * low, 65536 * ulp)), ulp)
    if simple is not None and float(simple) == simple and fabs(simple - x) > precision.radius:
        return None  # 1 + 2^-40 is as likely to be meant
    return simple


cdef object examine(const char* text, Py_ssize_t size, Origin origin, Precision* precision):
    cdef Digits digits = digits_of(text, size)
    precision[0] = EXACT
    simple = examine_digits(digits, text, size, origin, precision)
    if simple is None and precision.error:
        is_long = digits.count >= (15 if origin == FLOAT64 else KEPT)
        precision.is_noisy = origin == FLOAT32 or is_long
    if origin != TEXT or not precision.error or has_digits_of_double(digits, text, size):
        return simple
    # Nothing shows that it was printed from a float, so it has no error. It keeps a radius, which
    # counts only in a row of doubles, if it may be one whose last digits were zeros.
    precision[0] = EXACT
    if digits.places > TYPED and FEWEST_OF_DOUBLE - 2 <= digits.count < FEWEST_OF_DOUBLE:
        precision.radius = ten_to(digits.count - FEWEST_OF_DOUBLE - digits.places)
    if simple is None or FEWEST_OF_DOUBLE <= digits.count <= MOST_OF_DOUBLE:
        return simple
    if digits.places > TYPED and digits.count >= LONG:
        return near_decimal(nearest_double(digits, text), text, size, digits.places, True)
    precision.repeats = not is_decimal(simple)
    return simple if precision.repeats else None


cdef bint has_digits_of_double(Digits digits, const char* text, Py_ssize_t size) except -1:
    if digits.places > TYPED and digits.count <= MOST_OF_DOUBLE:
        return digits.count >= FEWEST_OF_DOUBLE
    if digits.places + digits.shown - digits.count == TYPED or digits.count < MOST_OF_DOUBLE:
        return False
    nearest = Fraction(nearest_double(digits, text))
    return 2 * units_apart(text[:size], nearest, digits.places) <= 1


cdef object examine_digits(
    Digits digits, const char* text, Py_ssize_t size, Origin origin, Precision* precision
):
    if not digits.count or digits.places <= 0 or digits.shown > MOST or digits.places > 280:
        return None
    cdef double x = nearest_double(digits, text)
    cdef bint is_text = origin == TEXT or origin == ROUNDED_TEXT
    if origin == FLOAT32:
        return examine_single(<float>x, precision)
    # Large amounts of money are long, but exact.
    if digits.places <= (4 if is_text and digits.count < KEPT else 2):
        return None
    cdef double unit = ten_to(min(digits.count - KEPT, 0) - digits.places)
    cdef double ulp = spacing(x, 53)
    cdef double off_single = fabs(x - <float>x)
    # It was a float32 if it is one, or is one rounded. But a short one is just a binary fraction.
    if off_single <= (unit / 2 if is_text else 0) and digits.count >= (LONG if off_single else 15):
        if lowest_bit(x, ulp) * 4096 <= x and x > 1e-37:
            simple = examine_single(<float>x, precision)
            if simple is not None or digits.count > 15:
                return simple
            precision[0] = EXACT
    if digits.count >= (15 if is_text else 13):
        simple = examine_double(x, digits, precision)
        if simple is not None and digits.count <= 15:
            if units_apart(text[:size], simple, digits.places) == 1:
                precision[0] = EXACT
                return None
        elif is_text and (simple is not None or digits.run >= RUN):
            if 2 * units_apart(text[:size], Fraction(x), digits.places) > 1:
                precision[0] = EXACT  # no double prints as this
                return near_decimal(x, text, size, digits.places, True)
        if simple is not None:
            return simple
    if not is_text or digits.count < LONG:
        if is_text and digits.count >= KEPT - 4:
            note_digits(digits, unit, precision)  # the last few of its digits may have been zeros
        simple = near_decimal(x, text, size, digits.places, False) if digits.count < 15 else None
        precision.repeats = simple is not None and not is_decimal(simple)
        return simple if precision.repeats else None
    simple = near_decimal(x, text, size, digits.places, True) if digits.count < 16 else None
    if simple is not None or digits.run < RUN:
        note_digits(digits, unit, precision)
    return simple


cdef void note_digits(Digits digits, double unit, Precision* precision) noexcept:
    precision.error = max(precision.error, 5 * ten_to(-max(digits.count, KEPT)))
    precision.radius = max(precision.radius, 0.99 * unit)


cdef object with_readings(object top, object bottom, object simple, const Precision* precision):
    meant = None if precision.repeats else simple
    cdef Rounded number = new_rounded(top, bottom, meant, precision.error, precision.radius)
    number.is_noisy = precision.is_noisy
    number.repeats = simple if precision.repeats else None
    return number


@lru_cache(maxsize=4096)
def _of_printed(str text, Origin origin):
    cdef Precision precision
    cdef bint is_double = origin == FLOAT64
    cdef bytes unsigned = text.lstrip("+-").encode()
    written = parse(text)
    if isinstance(written, int):
        # A long print is only the shortest that tells it from its neighbours: 2^60 ends in 976.
        count = digits_of(unsigned, len(unsigned)).count
        if origin in (TEXT, ROUNDED_TEXT) or count <= (15 if is_double else 6):
            return written
        return int(float(text) if is_double else np.float32(text))
    simple = examine(unsigned, len(unsigned), origin, &precision)
    if simple is None and not precision.radius:
        return written
    top, bottom = written.as_integer_ratio()
    return with_readings(top, bottom, -simple if simple and top < 0 else simple, &precision)


def of_decimal(str text):
    """A number as the readers of MPS and LP take it."""
    return _of_printed(text, TEXT)


def number(value):
    """A caller's number."""
    if type(value) is int:
        return value
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, (float, np.float32, np.longdouble)) and -1e300 < float(value) < 1e300:
        single = isinstance(value, np.float32)
        origin = FLOAT64 if isinstance(value, float) else FLOAT32 if single else ROUNDED_TEXT
        return _of_printed(repr(float(value)) if origin == FLOAT64 else str(value), origin)
    return exact(value)
