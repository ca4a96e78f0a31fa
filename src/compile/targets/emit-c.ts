import {
  type Address,
  identifier,
  type Local,
  type Operation,
  type Procedure,
  type Program,
  type Statement,
} from '../code';
import { symbolOf } from './binary';

/** `$0` stands for the first operand, and so on. */
const EXPRESSIONS: Record<Operation, string> = {
  add: '$0 + $1',
  sub: '$0 - $1',
  mul: '$0 * $1',
  div: '$0 / $1',
  neg: '-$0',
  abs: '(real)((mask)$0 & 0x7fffffffffffffff)',
  sqrt: 'root($0)',
  min: 'lesser($0, $1)',
  max: 'greater($0, $1)',
  bitAnd: '(real)((mask)$0 & (mask)$1)',
  bitOr: '(real)((mask)$0 | (mask)$1)',
  bitXor: '(real)((mask)$0 ^ (mask)$1)',
  shiftLeft: '(real)((bits)$0 << $1)',
  shiftRight: '(real)((bits)$0 >> $1)',
  less: '(mask)($0 < $1)',
  equal: '(mask)($0 == $1)',
  maskAnd: '$0 & $1',
  maskOr: '$0 | $1',
  maskNot: '~$0',
  select: 'SELECT($0, $1, $2)',
  any: 'any($0)',
  toReal: 'SPLAT((double)$0)',
  intAdd: '$0 + $1',
  intSub: '$0 - $1',
  intMul: '$0 * $1',
  intMin: '$0 < $1 ? $0 : $1',
  intMax: '$0 > $1 ? $0 : $1',
  intLess: '$0 < $1',
};

/** An int is as wide as a pointer, so that addressing needs no sign extension. */
const TYPES = { int: 'long', real: 'real', mask: 'mask' } as const;

/**
 * Vector extensions lack a few operations. GCC and Clang name their built-ins for these differently, and the
 * intrinsics' header takes longer to read than a program takes to compile; hence the assembly.
 */
function prelude(lanes: number): string {
  const each = (write: (lane: number) => string, separator = ', '): string =>
    Array.from({ length: lanes }, (_, lane) => write(lane)).join(separator);
  return `typedef double real __attribute__((vector_size(${8 * lanes})));
typedef long long mask __attribute__((vector_size(${8 * lanes})));
typedef unsigned long long bits __attribute__((vector_size(${8 * lanes})));
#define LANES ${lanes}
#define INLINE static inline __attribute__((always_inline))
#define SPLAT(x) (real){${each(() => 'x')}}
#define SELECT(m, a, b) (real)(((m) & (mask)(a)) | (~(m) & (mask)(b)))
#if (LANES == 8 && defined __AVX512F__) || (LANES <= 4 && defined __AVX__)
INLINE real root(real a) { real r; __asm__("vsqrtpd %1, %0" : "=v"(r) : "v"(a)); return r; }
INLINE real lesser(real a, real b) { real r; __asm__("vminpd %1, %2, %0" : "=v"(r) : "v"(a), "v"(b)); return r; }
INLINE real greater(real a, real b) { real r; __asm__("vmaxpd %1, %2, %0" : "=v"(r) : "v"(a), "v"(b)); return r; }
#else
INLINE real root(real a) { return (real){${each((lane) => `__builtin_sqrt(a[${lane}])`)}}; }
INLINE real lesser(real a, real b) { return SELECT((mask)(b < a), b, a); }
INLINE real greater(real a, real b) { return SELECT((mask)(a < b), b, a); }
#endif
#if LANES == 8 && defined __AVX512DQ__
INLINE long any(mask m) { return __builtin_ia32_cvtq2mask512(m) != 0; }
#elif LANES == 4 && defined __AVX__
INLINE long any(mask m) { return __builtin_ia32_movmskpd256((real)m) != 0; }
#else
INLINE long any(mask m) { return (${each((lane) => `m[${lane}]`, ' | ')}) != 0; }
#endif`;
}

/** The program in C for GCC or Clang. An exported procedure takes the memory's address, then its own parameters. */
export function emitC({ lanes, procedures }: Program): string {
  return [prelude(lanes), ...procedures.map(emitProcedure), ''].join('\n');
}

function realLiteral(value: number): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? '-0.0' : value.toExponential();
  return Number.isNaN(value) ? '__builtin_nan("")' : `${value < 0 ? '-' : ''}__builtin_inf()`;
}

function emitProcedure({ name, exported, parameterCount, locals, body }: Procedure): string {
  const nameOf = (local: Local): string => `v${local}`;
  const at = (type: string, { base, offset }: Address): string => `*(${type} *)(memory + v${base} + ${offset})`;
  const emitBlock = (block: Statement[]): string => `{\n${block.map(emit).join('\n')}\n}`;

  function emit(statement: Statement): string {
    switch (statement.kind) {
      case 'constant': {
        const { result, value } = statement;
        return `v${result} = ${locals[result] === 'int' ? value : `SPLAT(${realLiteral(value)})`};`;
      }
      case 'operation': {
        const { result, operation, operands } = statement;
        return `v${result} = ${EXPRESSIONS[operation].replace(/\$(\d)/g, (_, index) => nameOf(operands[index]))};`;
      }
      case 'copy':
        return `v${statement.result} = v${statement.source};`;
      case 'load': {
        const { result, what, address } = statement;
        if (what === 'broadcast') return `scalar = ${at('double', address)}; v${result} = SPLAT(scalar);`;
        return `v${result} = ${at(what === 'int' ? 'int' : 'real', address)};`;
      }
      case 'store':
        return `${at(locals[statement.value] === 'int' ? 'int' : 'real', statement.address)} = v${statement.value};`;
      case 'loop': {
        const { counter, from, to, step } = statement;
        return `for (v${counter} = v${from}; v${counter} < v${to}; v${counter} += v${step}) ${emitBlock(statement.body)}`;
      }
      case 'if':
        return `if (v${statement.condition}) ${emitBlock(statement.body)}`;
      case 'call':
        return `do_${identifier(statement.name)}(${['memory', ...statement.operands.map(nameOf)].join(', ')});`;
    }
  }

  const parameters = Array.from({ length: parameterCount }, (_, local) => nameOf(local));
  const list = (type: string): string => ['char *memory', ...parameters.map((each) => `${type} ${each}`)].join(', ');
  const lines = [
    // Inlining would only lengthen the build: a procedure is large beside the cost of a call.
    `static __attribute__((noinline)) void do_${identifier(name)}(${list('long')}) {`,
    'double scalar;',
    ...locals.map((type, local) => `${TYPES[type]} v${local};`).slice(parameterCount),
    ...body.map(emit),
    '}',
  ];
  if (exported) {
    lines.push(`void ${symbolOf(name)}(${list('int')}) { do_${name}(${['memory', ...parameters].join(', ')}); }`);
  }
  return lines.join('\n');
}
