namespace Bracket.Formats.Export;

/// <summary>
/// The C that every controller has, with @ for the prefix, $ for the prefix in upper case and ~ for what a step is given. All the C
/// does the arithmetic of <see cref="ControllerRun"/> in the same order, so a change to either needs the same change in the other.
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
        %if tubes
            uint32_t step, tube;
        %else
        %if counts
            uint32_t step;
        %end
        %end
        %if memory
            double memory[$_STATES];
        %end
        } @_run;

        /* The model's names in UTF-8. A null pointer ends each list. */
        extern const char *const @_state_names[];
        extern const char *const @_mode_names[];
        extern const char *const @_input_names[];
        %if measured
        extern const char *const @_measurement_names[];
        %end

        /* Begins a run, or begins it afresh. */
        void @_init(@_run *run);

        /*
         * The same for a run from one of the problem's starts, numbered from 0.
        %if named
         * This controller cannot tell its starts apart, so their guarantees hold only for runs that begin here.
        %else
         * This controller does not need to be told, so it decides as it does after @_init.
        %end
        %if tubes
         * If there is no such start, the run has failed.
        %end
         */
        void @_init_from(@_run *run, uint32_t start);

        /*
        %if measured
         * Reads the measurements, those of the initial state first and then once in each sampling period, and sets *action to what
         * must be applied next. Measurements cannot decide the property, so it stays open, and the caller must end the run.
         * A NaN or an infinity fails the run. That stays so, and *action is left alone.
        %else
         * Reads the measured state, the initial one first and then one for each sampling period. While the property is open, it
         * sets *action to what must be applied next. Once it is met or failed, that stays so and *action is left alone.
         * A state outside the domain, or with a NaN or an infinity, fails an open property.
        %end
        %if folds
         * A variable that wraps or clips may be given outside its range, and is first brought into it.
        %end
        %if finite
         * A finite variable must be within rounding of one of its values, or the state is outside the domain.
        %end
         */
        @_status @_step(@_run *run, const double ~[$_OBSERVED], @_action *action);

        #ifdef __cplusplus
        }
        #endif

        #endif

        """;

    public const string Checks = """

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


        """;

    public const string Arithmetic = """

        /* Passing through memory keeps the compiler from fusing the two operations or reordering a sum. */
        static double add_product(double sum, double a, double b)
        {
            volatile double product = a * b;
            volatile double result = sum + product;
            return result;
        }

        """;

    public const string Functions = """

        void @_init(@_run *run)
        {
            uint32_t i;
            run->automaton = AUTOMATON_START;
            run->started = 0;
            for (i = 0; i != $_PARTS; i++)
                run->actions[i] = 0;
        %if counts
            run->step = 0;
        %end
        %if tubes
            run->tube = NO_TUBE;
        %end
        %if memory
            for (i = 0; i != $_STATES; i++)
                run->memory[i] = 0;
        %end
        }

        void @_init_from(@_run *run, uint32_t start)
        {
            @_init(run);
        %if tubes
            if (start >= $_STARTS)
                run->automaton = VERDICT_FAILURE;
        %else
            (void)start;
        %end
        %if named
            else
                run->tube = tube_of_start[start];
        %end
        }

        @_status @_step(@_run *run, const double ~[$_OBSERVED], @_action *action)
        {
        %if folds
            double admitted[$_STATES];
            uint32_t i;
            for (i = 0; i != $_STATES; i++)
                admitted[i] = admit(i, state[i]);
            state = admitted;
        %end
        %if measured
            uint32_t i;
            for (i = 0; i != $_OBSERVED; i++) {
                if (!(-DBL_MAX <= measurements[i] && measurements[i] <= DBL_MAX))
                    run->automaton = VERDICT_FAILURE;
            }
        %else
            if (run->automaton > VERDICT_SUCCESS)
                run->automaton = advance(run, state);
        %end
            if (run->automaton <= VERDICT_SUCCESS)
                return run->automaton == VERDICT_SUCCESS ? $_MET : $_FAILED;

        %if claims
            if (!run->started && run->tube == NO_TUBE)
                run->tube = find_holder(state);
        %end
        %if tables
        %if tubes
            if (run->tube != NO_TUBE)
                follow_tube(run, state, action);
            else
                follow_tables(run, state, action);
        %else
            follow_tables(run, state, action);
        %end
        %else
            if (run->tube == NO_TUBE)
        %if nearest
                run->tube = find_nearest(~);
        %else
                run->tube = 0;
        %end
            follow_tube(run, ~, action);
        %end
        %if counts
            if (run->step != UINT32_MAX)
                run->step++;
        %end
            run->started = 1;
            return $_OPEN;
        }

        """;

    /// <summary>Keeps the lines between <c>%if</c> and <c>%else</c> or <c>%end</c> only where the condition holds. They may nest.</summary>
    public static string Select(string template, IReadOnlyDictionary<string, bool> conditions)
    {
        Stack<bool> open = [];
        List<string> kept = [];
        foreach (string line in template.ReplaceLineEndings("\n").Split('\n'))
        {
            if (line.StartsWith("%if ", StringComparison.Ordinal))
                open.Push(conditions[line[4..]]);
            else if (line == "%else")
                open.Push(!open.Pop());
            else if (line == "%end")
                open.Pop();
            else if (!open.Contains(false))
                kept.Add(line);
        }

        return string.Join('\n', kept);
    }
}
