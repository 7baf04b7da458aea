using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Bounds a field from below on the image of a box of arguments, by a quadratic in all their coordinates. See "Reading a field" in
/// docs/theory/general-steps.md. One thread uses it.
/// </summary>
internal sealed unsafe class ImageReader<TDimension>
    where TDimension : struct, IDimension
{
    // The conditions that are taken apart on one box. Any more are left as the hull of their branches.
    private const int MostCases = 4;

    private readonly Scene scene;
    private readonly QuietLayout layout;
    private readonly Pyramid<TDimension>[] pyramids;
    private readonly Arguments arguments;
    private readonly Footing<TDimension> footing;
    private readonly Estimates cases;
    private readonly Extent[] extents;
    private readonly double[] bents;
    private readonly int size, count;

    // The next state, and then the same in the noise's coordinates.
    private readonly TaylorModels images;

    public ImageReader(Scene scene, QuietLayout layout, Pyramid<TDimension>[] pyramids, Arguments arguments)
    {
        (this.scene, this.layout, this.pyramids, this.arguments) = (scene, layout, pyramids, arguments);
        (size, count) = (scene.Dimension, arguments.Count);
        (footing, cases, images) = (new(size, Pyramid<TDimension>.MostSpan), new(count, MostCases), new(count, 2 * size));
        (extents, bents) = (Pinned.Scratch<Extent>(size), Pinned.Scratch<double>(size));
    }

    /// <summary>The least that a value can be, and a range that is so narrow as to be taken at its least.</summary>
    public (double Bottom, double Flatness) Sweep { get; set; }

    /// <summary>A floor that is so high as to need no quadratic.</summary>
    public double Bar { get; set; } = double.PositiveInfinity;

    /// <summary>Where a condition is undecided, each truth value gives a bound for its own part of the box, and they are merged.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Read(Expansion law, int noise, Estimate result, int depth = 0)
    {
        law.Run();
        if (law.Doubt is not (not Expansion.None and int doubt) || depth == MostCases)
        {
            ReadImage(law, noise, result);
            return;
        }

        var other = cases[depth];
        law.Force(doubt, 1);
        Read(law, noise, result, depth + 1);
        law.Force(doubt, 0);
        Read(law, noise, other, depth + 1);
        law.Force(doubt, Expansion.None);

        double both = 0.5 * (Jet.Mean(result.Jet, count) + Jet.Mean(other.Jet, count));
        Jet.Combine(result.Losses, 0.5, result.Losses, 0.5, other.Losses, count);
        Jet.LowerUnder(result.Jet, other.Jet, count);
        result.Floor = double.MinNative(result.Floor, other.Floor);
        result.Blame(both - result.Settle(count), law.Models.SpreadOf(doubt), count);
    }

    [MethodImpl(Lanes.Hot)]
    private void ReadImage(Expansion law, int noiseIndex, Estimate result)
    {
        var (noise, pyramid) = (layout.Noises[noiseIndex], pyramids[noiseIndex]);
        for (int i = 0; i < size; i++)
            Land(law, i);

        int first = noise.Shear is null ? 0 : size;
        bool isBounded = true;
        for (int k = 0; k < size; k++)
        {
            if (noise.Shear is not null)
                Shear(noise.Shear, k);

            isBounded &= Place(first + k, pyramid.Finest.Axes[k], noise.Shear is null ? noise.Strays[k] : 0, k);

            // A variable that does not change stays in its own cells, and does not touch the next.
            if (law.Outputs[k] == k && noise.Shear is null && noise.Deviations[k] + noise.Strays[k] == 0 && !layout.Axes[k].Wraps)
            {
                var (cells, frame) = (pyramid.Finest.Axes[k], arguments.Frames[k]);
                (extents[k].First, extents[k].Last) = (cells.Locate(frame.Low), cells.Locate(Math.BitDecrement(frame.High)));
            }
        }

        var storey = pyramid.For(extents.Start(), footing);
        var range = law.IsBroken ? new(Sweep.Bottom, Sweep.Bottom + 1) : footing.Range(storey.Field, extents.Start());
        result.SetFlat(range.Low);
        if (range.Width <= Sweep.Flatness)
            return;

        bool fits = isBounded && !law.IsBroken && range.Low < Bar;
        if (fits)
            Compose(footing.Fit(storey.Field, extents.Start()), first, result);

        // What is not known to be lost along one axis is blamed on each by the cells that the image meets there.
        double shared = fits ? Pyramid<TDimension>.Lost(storey, extents.Start()) : 0.5 * range.Width, spans = 0;
        for (int k = 0; k < size; k++)
            spans += Span(k, storey.Field, pyramid.Finest, fits);

        for (int k = 0; k < size; k++)
        {
            double own = fits ? footing.Losses[k] + bents[k] : 0;
            result.Blame(own + (shared * Span(k, storey.Field, pyramid.Finest, fits) / spans), images.SpreadOf(first + k), count);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private double Span(int axis, Field field, Field finest, bool fits) => 1e-6 + (fits
        ? field.Axes[axis] == finest.Axes[axis] ? 0 : 1
        : extents[axis].Radius < Field.Furthest ? 1e-3 : 1);

    /// <summary>Takes up one variable's mean, and moves it to the grid where that changes no expectation.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Land(Expansion law, int i)
    {
        images.Copy(i, law.Models, law.Outputs[i]);
        var range = images[i].Range = images.Tight(i);
        if (scene.Landscape.Listed[i] is [var least, .., var greatest])
        {
            // It is within rounding of a listed value, in whose cell it is snapped.
            images.SetFlat(i, new(Math.Clamp(range.Low, least, greatest), Math.Clamp(range.High, least, greatest)));
        }
        else if (!layout.IsClosed && layout.Axes[i].Fold(range) is { } folded)
        {
            images.SetFlat(i, folded);
        }
        else if (layout.Axes[i].Wraps)
        {
            double middle = range.Middle, rounding = layout.Axes[i].MoveIn(ref middle, 0), shift = middle - range.Middle;
            images.JetOf(i)[0] += shift;
            ref var model = ref images[i];
            (model.Range, model.Size) = ((range + shift).Widen(rounding), model.Size + Math.Abs(shift));
            model.Remainder += rounding + (Rounding.Epsilon * model.Size);
        }
    }

    private void Shear(double[,] shear, int k)
    {
        images.Copy(size + k, images, k);
        for (int i = 0; i < size; i++)
        {
            if (i != k && shear[k, i] != 0)
                images.Combine(size + k, 1, size + k, shear[k, i], i, images[size + k].Range + (shear[k, i] * images[i].Range));
        }
    }

    /// <summary>Finds the cells that one coordinate of the image meets; false if it is unbounded.</summary>
    [MethodImpl(Lanes.Inline)]
    private bool Place(int slot, FieldAxis cells, double stray, int axis)
    {
        var range = slot < size ? images[slot].Range : images.Tight(slot);
        range = stray > 0 ? range.Widen(stray) : range;
        int first = cells.Locate(double.ClampNative(range.Low, -Field.Furthest, Field.Furthest));
        int last = cells.Locate(double.ClampNative(range.High, -Field.Furthest, Field.Furthest));
        double radius = (0.5 * range.Width) + (2 * Rounding.Epsilon * range.Magnitude) + 1e-100;
        extents[axis] = new Extent(range.Middle, radius, images[slot].Remainder + stray, first, last);
        return radius + extents[axis].Remainder < Field.Furthest;
    }

    /// <summary>
    /// Substitutes the image into a quadratic on its box, which is first continued to all that the jets can reach. The linear terms
    /// take the whole jet, and the others its linear part. What each leaves out costs its size times their steepest slope, and that
    /// loss takes the place of <see cref="bents"/>.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private void Compose(double* outer, int first, Estimate result)
    {
        double* jet = result.Jet;
        double room = Patch.Mean(outer, size) - (result.Floor = outer[Quadratic.Terms(size)]);
        for (int k = 0; k < size; k++)
        {
            (double linear, bents[k]) = images[first + k].IsFlat ? default : Jet.Norms(images.JetOf(first + k), count);
            ref var extent = ref extents[k];
            double reach = ((linear + bents[k] + extent.Remainder) * (1 + 1e-11)) + 1e-100;
            Patch.Restrict(outer, outer, size, k, (images.JetOf(first + k)[0] - extent.Centre) / extent.Radius, reach / extent.Radius);
            extent.Radius = reach;
        }

        double constant = outer[0];
        for (int k = 0; k < size; k++)
        {
            double inverse = 1 / extents[k].Radius, steepest = 2 * Math.Abs(outer[1 + size + k]);
            double* image = images.JetOf(first + k);
            for (int l = 0; l < size; l++)
            {
                double bend = outer[l == k ? 1 + size + k : Patch.Cross(size, k, l)];
                steepest += l == k ? 0 : Math.Abs(bend);
                if (l <= k && bend != 0)
                    Jet.AddProduct(jet, bend * inverse / extents[l].Radius, image, images.JetOf(first + l), count);
            }

            Jet.Combine(jet, 1, jet, outer[1 + k] * inverse, image, Jet.Terms(count));
            double loss = inverse * ((Math.Abs(outer[1 + k]) * extents[k].Remainder) + (steepest * (extents[k].Remainder + bents[k])));
            (constant, bents[k]) = (constant - loss, double.MinNative(loss, double.MaxNative(room, 0)));
        }

        jet[0] = constant;
        result.Settle(count);
    }
}
