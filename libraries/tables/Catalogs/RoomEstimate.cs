using Restow.Contracts.Facts;

namespace Restow.Tables.Catalogs;

/// <summary>What is allocatable on a machine of some size, from below, by what the managed services keep back.</summary>
internal static class RoomEstimate
{
    private const double MiB = 1 << 20;

    /// <summary>EKS and GKE keep these shares of the first core, the second, the next two and the rest.</summary>
    private static readonly (double UpTo, double Share)[] CpuKept = [(1000, 0.06), (2000, 0.01), (4000, 0.005), (double.MaxValue, 0.0025)];

    private static readonly (double UpTo, double Share)[] AksCpuKept = [(1000, 0.06), (2000, 0.04), (4000, 0.02), (double.MaxValue, 0.01)];

    /// <summary>GKE's, in MiB. AKS kept the same before Kubernetes 1.29, and no more since.</summary>
    private static readonly (double UpTo, double Share)[] MemoryKept =
        [(4096, 0.25), (8192, 0.2), (16_384, 0.1), (131_072, 0.06), (double.MaxValue, 0.02)];

    /// <param name="provider">Null if it is not known. The one that keeps most back then counts.</param>
    public static Dictionary<string, long> Of(string? provider, IReadOnlyDictionary<string, long> capacity)
    {
        var (cpu, memory) = (capacity.GetValueOrDefault(ResourceNames.Cpu), capacity.GetValueOrDefault(ResourceNames.Memory) / MiB);

        // The hypervisor and the kernel come first, then the kubelet's reserve, then its eviction threshold.
        var free = provider == "aws"
            ? (0.925 * memory) - (255 + (11 * Addresses(cpu, memory))) - 100
            : (0.96 * memory) - Kept(memory, MemoryKept) - (provider == "gcp" ? 100 : 750);
        var pods = provider == "aws" ? Math.Min(110, Addresses(cpu, memory)) : provider == "azure" ? 30 : 110;
        return new(capacity)
        {
            [ResourceNames.Cpu] = cpu - (long)Math.Round(Kept(cpu, provider is "aws" or "gcp" ? CpuKept : AksCpuKept)),
            [ResourceNames.Memory] = (long)Math.Max(0, free) << 20,
            [ResourceNames.Pods] = capacity.GetValueOrDefault(ResourceNames.Pods, pods),
        };
    }

    /// <summary>The pods that the network interfaces of one of AWS's Nitro types can address.</summary>
    private static int Addresses(long cpu, double memory) => cpu switch
    {
        _ when memory <= 1024 => 4,
        _ when cpu <= 1000 || memory <= 2048 => 8,
        <= 2000 => memory <= 4096 ? 17 : 29,
        <= 8000 => 58,
        < 64_000 => 234,
        _ => 737,
    };

    private static double Kept(double amount, (double UpTo, double Share)[] tiers) =>
        tiers.Select((tier, index) => tier.Share * Math.Max(0, Math.Min(amount, tier.UpTo) - (index == 0 ? 0 : tiers[index - 1].UpTo)))
            .Sum();
}
