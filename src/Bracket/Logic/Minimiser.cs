using Bracket.Numerics;

namespace Bracket.Logic;

/// <summary>Hopcroft's partition refinement, which takes n log n steps even on a long countdown.</summary>
internal static class Minimiser
{
    public static Automaton Minimise(Automaton automaton)
    {
        int[] classOf = Classes(automaton);

        // Breadth-first numbering keeps Failed and Met in place, and makes a countdown read in order.
        var numbers = new Numbering<int>();
        List<int> representatives = [];
        int Number(int state)
        {
            int number = numbers.Add(classOf[state]);
            if (number == representatives.Count)
                representatives.Add(state);

            return number;
        }

        Number(Automaton.Failed);
        Number(Automaton.Met);
        int initial = Number(automaton.Initial);
        List<int> table = [];
        for (int state = 0; state < representatives.Count; state++)
        {
            for (int letter = 0; letter < automaton.Alphabet.Count; letter++)
                table.Add(Number(automaton.Next(representatives[state], letter)));
        }

        return new Automaton(automaton.Alphabet, representatives.Count, initial, [.. table]);
    }

    private static int[] Classes(Automaton automaton)
    {
        int states = automaton.StateCount, letters = automaton.Alphabet.Count;

        // Linked lists of the transitions that enter each state under each letter.
        int[] firstSource = new int[states * letters], nextSource = new int[states * letters];
        Array.Fill(firstSource, -1);
        for (int edge = 0; edge < nextSource.Length; edge++)
        {
            ref int first = ref firstSource[(automaton.Transitions[edge] * letters) + (edge % letters)];
            (nextSource[edge], first) = (first, edge);
        }

        var partition = new Partition(states);
        var splitters = new Stack<int>();
        partition.Mark(Automaton.Met);
        partition.SplitMarked(splitters);
        while (splitters.TryPop(out int splitter))
        {
            int[] members = partition.Members(splitter);
            for (int letter = 0; letter < letters; letter++)
            {
                foreach (int member in members)
                {
                    for (int edge = firstSource[(member * letters) + letter]; edge >= 0; edge = nextSource[edge])
                        partition.Mark(edge / letters);
                }

                partition.SplitMarked(splitters);
            }
        }

        return partition.ClassOf;
    }

    /// <summary>Classes as ranges of one array, with the marked members of each at its front.</summary>
    private sealed class Partition
    {
        private readonly int[] order, place, start, end, marked;
        private readonly Stack<int> touched = new();
        private int count = 1;

        public Partition(int size)
        {
            order = [.. Enumerable.Range(0, size)];
            place = [.. order];
            (ClassOf, start, end, marked) = (new int[size], new int[size], new int[size], new int[size]);
            end[0] = size;
        }

        public int[] ClassOf { get; }

        public int[] Members(int part) => order[start[part]..end[part]];

        public void Mark(int state)
        {
            int part = ClassOf[state], front = start[part] + marked[part], displaced = order[front];
            (order[front], order[place[state]]) = (state, displaced);
            (place[displaced], place[state]) = (place[state], front);
            if (marked[part]++ == 0)
                touched.Push(part);
        }

        /// <summary>Gives the smaller side of each partly marked class a new number, and queues it.</summary>
        public void SplitMarked(Stack<int> splitters)
        {
            while (touched.TryPop(out int part))
            {
                int middle = start[part] + marked[part];
                marked[part] = 0;
                if (middle == end[part])
                    continue;

                if (middle - start[part] <= end[part] - middle)
                    (start[count], end[count], start[part]) = (start[part], middle, middle);
                else
                    (start[count], end[count], end[part]) = (middle, end[part], middle);

                for (int i = start[count]; i < end[count]; i++)
                    ClassOf[order[i]] = count;

                splitters.Push(count++);
            }
        }
    }
}
