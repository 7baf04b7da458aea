namespace Bracket.Formats.Export;

/// <summary>
/// The C that is the same for every controller, with @ for the prefix and $ for the prefix in upper case. It does the arithmetic of
/// <see cref="ControllerRun"/> in the same order, so a change to either needs the same change in the other.
/// </summary>
internal static class CTemplates
{
    public const string Declarations = """

        #ifdef __cplusplus
        extern "C" {
        #endif

        typedef enum {
            $_OPEN,  /* not yet decided: apply the action */
            $_MET,   /* met, whatever follows */
            $_FAILED /* can no longer be met, or the state has left the domain */
        } @_status;

        typedef struct {
            uint32_t mode; /* one of the $_MODE_ constants */
            double inputs[$_INPUTS > 0 ? $_INPUTS : 1];
        } @_action;

        /* All that one run remembers. It may be copied, and separate runs share nothing. */
        typedef struct {
            uint32_t automaton;
            uint16_t actions[$_PARTS];
            uint8_t started;
        } @_run;

        /* The model's names in UTF-8. A null pointer ends each list. */
        extern const char *const @_state_names[];
        extern const char *const @_mode_names[];
        extern const char *const @_input_names[];

        /* Begins a run, or begins it afresh. */
        void @_init(@_run *run);

        /*
         * Reads the measured state, the initial one first and then one for each sampling period. While the property is open, it
         * sets *action to what must be applied next. Once it is met or failed, that stays so and *action is left alone.
         * A state outside the domain, or with a NaN or an infinity, fails an open property.
         */
        @_status @_step(@_run *run, const double state[$_STATES], @_action *action);

        #ifdef __cplusplus
        }
        #endif

        #endif

        """;

    public const string Types = """

        #include <float.h>

        /* The bounds were proved for decisions made in IEEE double precision, with each operation rounded once. */
        #if FLT_RADIX != 2 || DBL_MANT_DIG != 53
        #error "This controller needs double to have 64 bits."
        #endif
        #if defined(FLT_EVAL_METHOD) && FLT_EVAL_METHOD == 2
        #error "This controller must not be computed in extended precision; on x86, compile with -msse2 -mfpmath=sse."
        #endif
        #if defined(__FAST_MATH__) || defined(_M_FP_FAST) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
        #error "This controller must be compiled without fast math, which would let a NaN pass for a state."
        #endif

        /* Divides a node of a grid along an axis: in its middle if `halves`, or else `at` a given place. */
        struct cut { double at; uint32_t axis, halves; };

        /* A grid, and where the table over its nodes starts in the first stage. */
        struct choice { uint32_t grid, start; };

        /* Entries of `width` bits, each standing for 2^shift nodes: a block of the next stage, or in the last an action. */
        struct stage { uint32_t first_word, width, shift; };

        /* The number (action of a part) / stride % count. */
        struct digit { uint32_t part, stride, count; };


        """;

    public const string Functions = """

        /* Passing through memory keeps the compiler from fusing the two operations or reordering a sum. */
        static double add_product(double sum, double a, double b)
        {
            volatile double product = a * b;
            volatile double result = sum + product;
            return result;
        }

        static uint32_t in_polytope(uint32_t polytope, const double *state)
        {
            uint32_t face, term;
            for (face = first_face[polytope]; face != first_face[polytope + 1]; face++) {
                double sum = 0;
                for (term = first_term[face]; term != first_term[face + 1]; term++)
                    sum = add_product(sum, term_factor[term], state[term_variable[term]]);
                if (!(sum <= face_offset[face]))
                    return 0;
            }
            return 1;
        }

        /* The automaton's state after it has read the regions that hold at a state. */
        static uint32_t advance(uint32_t automaton, const double *state)
        {
            uint32_t i, polytope, node = LETTER_ROOT;
            for (i = 0; i != $_STATES; i++) {
                if (!(box_low[i] <= state[i] && state[i] <= box_high[i]))
                    return VERDICT_FAILURE;
            }
            if (!in_polytope(0, state))
                return VERDICT_FAILURE;
            for (i = 0; i != REGION_TOTAL; i++) {
                uint32_t inside = 0;
                for (polytope = first_polytope[i]; polytope != first_polytope[i + 1]; polytope++)
                    inside |= in_polytope(polytope, state);
                node = letter_tree[2 * node + inside];
            }
            return node == 0 ? VERDICT_FAILURE : successors[automaton * LETTER_TOTAL + node - 1];
        }

        /* Whether a node is divided; and if so, which split of all the grids' does it. */
        static int find_split(uint32_t grid, uint32_t node, uint32_t *split)
        {
            uint32_t bits, bit = (uint32_t)1 << node % 32, low = first_group[grid], high = first_group[grid + 1];
            while (low < high) {
                uint32_t middle = low + (high - low) / 2;
                if (group_number[middle] < node / 32) {
                    low = middle + 1;
                } else if (group_number[middle] > node / 32) {
                    high = middle;
                } else {
                    *split = first_split[middle];
                    for (bits = group_bits[middle] & (bit - 1); bits != 0; bits &= bits - 1)
                        ++*split;
                    return (group_bits[middle] & bit) != 0;
                }
            }
            return 0;
        }

        /* The last of an axis's edges at or below a coordinate, kept within the axis. */
        static uint32_t find_edge(uint32_t axis, double coordinate)
        {
            uint32_t low = first_edge[axis], high = (uint32_t)first_edge[axis + 1] - 1;
            while (high - low > 1) {
                uint32_t middle = low + (high - low) / 2;
                if (edges[middle] <= coordinate)
                    low = middle;
                else
                    high = middle;
            }
            return low;
        }

        /* The node that holds a part's share of the state. The lattice's cells come first, and then two for each split. */
        static uint32_t locate(uint32_t grid, uint32_t part, const double *state)
        {
            struct { double at, low, high; } sides[MOST_AXES] = {{0, 0, 0}};
            uint32_t i, j, split = 0, node = 0, cells = 1, variables = first_variable[part], entry = first_frame_entry[grid];
            uint32_t axis = first_axis[grid], axes = first_axis[grid + 1] - axis;
            int rotated = entry != first_frame_entry[grid + 1];
            for (i = 0; i != MOST_AXES && i != axes; i++, axis++) {
                uint32_t edge, count = (uint32_t)first_edge[axis + 1] - first_edge[axis] - 1;
                if (!rotated)
                    sides[i].at = state[part_variables[variables + i]];
                for (j = 0; rotated && j != axes; j++)
                    sides[i].at = add_product(sides[i].at, frame_entries[entry++], state[part_variables[variables + j]]);
                edge = find_edge(axis, sides[i].at);
                sides[i].low = edges[edge];
                sides[i].high = edges[edge + 1];
                node = node * count + edge - first_edge[axis];
                cells *= count;
            }
            while (find_split(grid, node, &split)) {
                const struct cut *cut = cuts + split_cut[split];
                double at = cut->halves ? add_product(0.5 * sides[cut->axis].low, 0.5, sides[cut->axis].high) : cut->at;
                node = cells + 2 * (split - first_split[first_group[grid]]);
                if (sides[cut->axis].at >= at) {
                    sides[cut->axis].low = at;
                    node++;
                } else {
                    sides[cut->axis].high = at;
                }
            }
            return node;
        }

        static uint32_t unpack(const struct stage *stage, uint32_t index)
        {
            uint64_t bit = (uint64_t)index * stage->width;
            const uint32_t *word = words + stage->first_word + (uint32_t)(bit >> 5);
            uint64_t pair = (uint64_t)word[1] << 32 | word[0];
            return (uint32_t)(pair >> (bit & 31)) & (((uint32_t)1 << stage->width) - 1);
        }

        static uint16_t look_up(uint32_t start, uint32_t node)
        {
            uint32_t i, entry = unpack(stages, start + (uint32_t)((uint64_t)node >> stages[0].shift));
            for (i = 1; i != STAGE_TOTAL; i++) {
                uint32_t block = (uint32_t)1 << (stages[i - 1].shift - stages[i].shift);
                entry = unpack(stages + i, entry * block + (node >> stages[i].shift & (block - 1)));
            }
            return (uint16_t)entry;
        }

        static uint32_t find_choice(const @_run *run, uint32_t part)
        {
            uint32_t i, choice, policy = part_policy[part];
            if (!run->started) {
                for (i = 0; i != OPENING_TOTAL; i++) {
                    if (openings[i] == run->automaton)
                        return first_choices[policy * OPENING_TOTAL + i];
                }
            }
            choice = later_choices[policy * AUTOMATON_TOTAL + run->automaton];
            if (choice != 0 && first_grid_after[policy] != first_grid_after[policy + 1])
                choice += grid_after[(uint32_t)first_grid_after[policy] + run->actions[part]];
            return choice;
        }

        static uint32_t read_digit(const @_run *run, const struct digit *digit)
        {
            return run->actions[digit->part] / digit->stride % digit->count;
        }

        void @_init(@_run *run)
        {
            uint32_t part;
            run->automaton = AUTOMATON_START;
            run->started = 0;
            for (part = 0; part != $_PARTS; part++)
                run->actions[part] = 0;
        }

        @_status @_step(@_run *run, const double state[$_STATES], @_action *action)
        {
            uint32_t i;
            if (run->automaton > VERDICT_SUCCESS)
                run->automaton = advance(run->automaton, state);
            if (run->automaton <= VERDICT_SUCCESS)
                return run->automaton == VERDICT_SUCCESS ? $_MET : $_FAILED;

            for (i = 0; i != $_PARTS; i++) {
                const struct choice *choice = choices + find_choice(run, i);
                run->actions[i] = look_up(choice->start, locate(choice->grid, i, state));
            }
            run->started = 1;

            action->mode = read_digit(run, digits);
            for (i = 0; i != $_INPUTS; i++)
                action->inputs[i] = input_values[first_value[i] + read_digit(run, digits + 1 + i)];
            return $_OPEN;
        }

        """;
}
