namespace Restow.Solvers.Search;

/// <summary>SplitMix64. A seeded <see cref="Random"/> is several times slower, and its sequence may change between runtimes.</summary>
internal sealed class Dice(ulong state)
{
    /// <summary>From 0 to below the count.</summary>
    public int Next(int count) => (int)(((Bits() >> 32) * (ulong)count) >> 32);

    /// <summary>From 0 to below 1.</summary>
    public double Fraction() => (long)(Bits() >> 11) * (1.0 / (1L << 53));

    public Dice Fork() => new(Bits());

    private ulong Bits()
    {
        var bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
