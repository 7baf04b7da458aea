using System.Runtime.CompilerServices;

namespace Bracket.Ranks;

/// <summary>Neighbouring entries to copy: where they start in the sender's array, and where in the receiver's.</summary>
internal readonly record struct Run(int Source, int Target, int Length);

/// <summary>Which entries a rank sends to each rank and receives from each, itself included. <see cref="Team.Move"/> follows it.</summary>
internal sealed class Route
{
    private readonly Run[][] sent, received;

    /// <param name="team">The ranks.</param>
    /// <param name="between">The runs from one rank to another. Both must work out the same.</param>
    public Route(Team team, Func<int, int, IEnumerable<Run>> between)
    {
        sent = [.. Enumerable.Range(0, team.Size).Select(other => Merged(between(team.Rank, other)))];
        received = [.. Enumerable.Range(0, team.Size).Select(other => other == team.Rank ? [] : Merged(between(other, team.Rank)))];
    }

    public ReadOnlySpan<Run> To(int rank) => sent[rank];

    public ReadOnlySpan<Run> From(int rank) => received[rank];

    private static Run[] Merged(IEnumerable<Run> runs)
    {
        List<Run> merged = [];
        foreach (var run in runs.Where(run => run.Length > 0))
        {
            if (merged is [.., var last] && last.Source + last.Length == run.Source && last.Target + last.Length == run.Target)
                merged[^1] = last with { Length = last.Length + run.Length };
            else
                merged.Add(run);
        }

        return [.. merged];
    }

    /// <summary>Goes through some runs, a message at a time.</summary>
    internal ref struct Cursor
    {
        private ReadOnlySpan<Run> runs;
        private int done;

        public Cursor(ReadOnlySpan<Run> runs)
        {
            this.runs = runs;
            foreach (var run in runs)
                Left += run.Length;
        }

        /// <summary>The entries still to come.</summary>
        public long Left { get; private set; }

        /// <summary>The next entries of the source, as many as there is room for. They are copied only if they lie apart.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public ReadOnlySpan<T> Pack<T>(ReadOnlySpan<T> source, Span<T> room)
        {
            room = room[..(int)Math.Min(room.Length, Left)];
            for (int filled = 0; filled < room.Length;)
            {
                var (start, _, length) = Take(room.Length - filled);
                if (length == room.Length)
                    return source.Slice(start, length);

                source.Slice(start, length).CopyTo(room[filled..]);
                filled += length;
            }

            return room;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Unpack<T>(ReadOnlySpan<T> message, Span<T> target)
        {
            while (!message.IsEmpty)
            {
                var (_, start, length) = Take(message.Length);
                message[..length].CopyTo(target[start..]);
                message = message[length..];
            }
        }

        private Run Take(int most)
        {
            var whole = runs[0];
            var part = new Run(whole.Source + done, whole.Target + done, Math.Min(most, whole.Length - done));
            (done, Left) = (done + part.Length, Left - part.Length);
            if (done == whole.Length)
            {
                runs = runs[1..];
                done = 0;
            }

            return part;
        }
    }
}
