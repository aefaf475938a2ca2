package agcfft

// #include <agcfft.h>
import "C"

import "unsafe"

// A Code is a curve with one code fixed on it. Make one with [FromSpec] or a family's constructor.
//
// Its methods take symbols as bytes, [Code.SymbolBytes] to a symbol, in native byte order.
// [EncodeSymbols], [UnencodeSymbols] and [CorrectSymbols] take wider integers.
type Code struct {
	handle *handle[*C.agc_curve]

	// Read once, so that the accessors cannot fail.
	length          int
	dimension       int
	symbolBytes     int
	variables       int
	threads         int
	genus           uint64
	lambda          uint64
	distanceBound   uint64
	fieldOrder      uint64
	modulus         uint64
	multiplications uint64
	spec            string
	kernel          Kernel
}

// adopt takes over a new handle.
func adopt(curve *C.agc_curve) *Code {
	code := &Code{
		length:          int(C.agc_curve_length(curve)),
		dimension:       int(C.agc_curve_dimension(curve)),
		symbolBytes:     int(C.agc_curve_symbol_bytes(curve)),
		variables:       int(C.agc_curve_variables(curve)),
		threads:         int(C.agc_curve_threads(curve)),
		genus:           uint64(C.agc_curve_genus(curve)),
		lambda:          uint64(C.agc_curve_lambda(curve)),
		distanceBound:   uint64(C.agc_curve_distance_bound(curve)),
		fieldOrder:      uint64(C.agc_curve_field_order(curve)),
		modulus:         uint64(C.agc_curve_modulus(curve)),
		multiplications: uint64(C.agc_curve_multiplications(curve)),
		spec:            C.GoString(C.agc_curve_spec(curve)),
		kernel:          Kernel(C.agc_curve_kernel(curve)),
	}
	code.handle = newHandle(curve, func(curve *C.agc_curve) { C.agc_free(curve) })
	return code
}

// Close waits for calls in progress and frees the code. Later calls return [ErrClosed], though
// the accessors still answer. Closing twice does no harm, and the error is always nil.
func (c *Code) Close() error { return c.handle.close() }

// Length returns n, the symbols in a codeword.
func (c *Code) Length() int { return c.length }

// Dimension returns k, the symbols in a message.
func (c *Code) Dimension() int { return c.dimension }

// SymbolBytes returns the width of a symbol: 1, 2 or 4.
func (c *Code) SymbolBytes() int { return c.symbolBytes }

// Variables returns the number of coordinates of a point.
func (c *Code) Variables() int { return c.variables }

// Genus returns the curve's genus.
func (c *Code) Genus() uint64 { return c.genus }

// Lambda returns the bound on the pole order.
func (c *Code) Lambda() uint64 { return c.lambda }

// DistanceBound returns a proved lower bound on the minimum distance.
func (c *Code) DistanceBound() uint64 { return c.distanceBound }

// FieldOrder returns q.
func (c *Code) FieldOrder() uint64 { return c.fieldOrder }

// Modulus returns the field's modulus as its base-p digits, or 0 for a prime field.
func (c *Code) Modulus() uint64 { return c.modulus }

// Multiplications returns the number of field multiplications in one encoding.
func (c *Code) Multiplications() uint64 { return c.multiplications }

// Spec returns the canonical spec, which names this code and encoding map in every release.
func (c *Code) Spec() string { return c.spec }

// Kernel returns the kernel in use.
func (c *Code) Kernel() Kernel { return c.kernel }

// Threads returns the most threads that one call uses.
func (c *Code) Threads() int { return c.threads }

// Points returns Length rows of Variables coordinates, in codeword order.
func (c *Code) Points() ([]uint32, error) {
	return c.rows(c.length, func(curve *C.agc_curve, out *C.uint32_t, n C.size_t) C.agc_status {
		return C.agc_curve_points(curve, out, n)
	})
}

// Exponents returns Dimension rows of Variables exponents, in message order: the leading monomial
// of each basis function.
func (c *Code) Exponents() ([]uint32, error) {
	return c.rows(c.dimension, func(curve *C.agc_curve, out *C.uint32_t, n C.size_t) C.agc_status {
		return C.agc_curve_exponents(curve, out, n)
	})
}

// rows returns count rows of Variables integers, as fill writes them.
func (c *Code) rows(
	count int, fill func(*C.agc_curve, *C.uint32_t, C.size_t) C.agc_status,
) ([]uint32, error) {
	var out []uint32
	err := c.handle.use(func(curve *C.agc_curve) error {
		out = make([]uint32, count*c.variables)
		return check(fill(curve, (*C.uint32_t)(&out[0]), C.size_t(len(out))))
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

// Encode writes the codeword of a message.
func (c *Code) Encode(message, codeword []byte) error { return c.EncodeBatch(1, message, codeword) }

// Unencode writes the message of a codeword. Any other word gives [ErrNotACodeword].
func (c *Code) Unencode(codeword, message []byte) error {
	return c.UnencodeBatch(1, codeword, message)
}

// EncodeBatch encodes lanes words at once. Symbol i of word j is at index i*lanes + j.
func (c *Code) EncodeBatch(lanes int, message, codeword []byte) error {
	return c.transform(lanes, message, codeword, func(curve *C.agc_curve) C.agc_status {
		if lanes == 1 {
			return C.agc_encode(curve,
				unsafe.Pointer(&message[0]), C.size_t(len(message)),
				unsafe.Pointer(&codeword[0]), C.size_t(len(codeword)))
		}
		return C.agc_encode_batch(curve, C.size_t(lanes),
			unsafe.Pointer(&message[0]), C.size_t(len(message)),
			unsafe.Pointer(&codeword[0]), C.size_t(len(codeword)))
	})
}

// UnencodeBatch undoes [Code.EncodeBatch]. After [ErrNotACodeword] the message is unspecified.
func (c *Code) UnencodeBatch(lanes int, codeword, message []byte) error {
	return c.transform(lanes, message, codeword, func(curve *C.agc_curve) C.agc_status {
		if lanes == 1 {
			return C.agc_unencode(curve,
				unsafe.Pointer(&codeword[0]), C.size_t(len(codeword)),
				unsafe.Pointer(&message[0]), C.size_t(len(message)))
		}
		return C.agc_unencode_batch(curve, C.size_t(lanes),
			unsafe.Pointer(&codeword[0]), C.size_t(len(codeword)),
			unsafe.Pointer(&message[0]), C.size_t(len(message)))
	})
}

// transform makes a call once the sizes of the message and the codeword are right.
//
// Each call spells out &slice[0], because cgo then checks that slice alone. Given a bare pointer
// it checks the whole allocation, and panics on an array inside a struct that holds pointers.
func (c *Code) transform(
	lanes int, message, codeword []byte, call func(*C.agc_curve) C.agc_status,
) error {
	return c.handle.use(func(curve *C.agc_curve) error {
		if err := c.holds("message", message, c.dimension, lanes); err != nil {
			return err
		}
		if err := c.holds("codeword", codeword, c.length, lanes); err != nil {
			return err
		}
		return check(call(curve))
	})
}

// holds checks a length here, since the library would give a status but not the numbers.
func (c *Code) holds(name string, data []byte, symbols, lanes int) error {
	if lanes < 1 {
		return refuse(ErrLength, "%d lanes: there must be at least one", lanes)
	}
	if word := symbols * c.symbolBytes; len(data)%word != 0 || len(data)/word != lanes {
		return refuse(ErrLength, "the %s has %d bytes, not %d × %d", name, len(data), lanes, word)
	}
	return nil
}

// A Symbol is an integer type that can hold field elements.
type Symbol interface{ ~uint8 | ~uint16 | ~uint32 }

// EncodeSymbols is [Code.EncodeBatch] on integers, whose width must be the code's. One word is
// one lane.
func EncodeSymbols[S Symbol](c *Code, lanes int, message, codeword []S) error {
	if err := checkWidth[S](c); err != nil {
		return err
	}
	return c.EncodeBatch(lanes, asBytes(message), asBytes(codeword))
}

// UnencodeSymbols is [Code.UnencodeBatch] on integers, whose width must be the code's.
func UnencodeSymbols[S Symbol](c *Code, lanes int, codeword, message []S) error {
	if err := checkWidth[S](c); err != nil {
		return err
	}
	return c.UnencodeBatch(lanes, asBytes(codeword), asBytes(message))
}

// checkWidth refuses a type of symbol that is not as wide as the code's.
func checkWidth[S Symbol](c *Code) error {
	if int(unsafe.Sizeof(S(0))) != c.symbolBytes {
		return refuse(ErrSymbol, "%T is not the symbol type of GF(%d), which is uint%d",
			S(0), c.fieldOrder, 8*c.symbolBytes)
	}
	return nil
}

// asBytes views integers as their bytes.
func asBytes[S Symbol](symbols []S) []byte {
	start := (*byte)(unsafe.Pointer(unsafe.SliceData(symbols)))
	return unsafe.Slice(start, len(symbols)*int(unsafe.Sizeof(S(0))))
}
