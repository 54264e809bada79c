using Restow.Contracts.Facts;
using Restow.Tables.Sheets;

namespace Restow.Tables.Prices;

/// <summary>A price in USD for a node that no source prices, at OpenCost's default rates.</summary>
internal static class PriceEstimate
{
    private const double CpuHour = 0.031611;
    private const double GibibyteHour = 0.004237;
    private const double GpuHour = 0.95;

    // A node that reports no size is not free.
    private const double Least = 0.001;

    private static readonly string[] GpuResources = ["nvidia.com/gpu", "amd.com/gpu", "gpu.intel.com/i915", "gpu.intel.com/xe"];

    public static double Of(NodeFact node)
    {
        var cpus = node.Capacity.GetValueOrDefault(ResourceNames.Cpu) / 1000.0;
        var gibibytes = node.Capacity.GetValueOrDefault(ResourceNames.Memory) / (double)(1 << 30);
        return Math.Clamp(Math.Round((cpus * CpuHour) + (gibibytes * GibibyteHour) + (Gpus(node) * GpuHour), 4), Least, Measure.Price.Largest);
    }

    /// <summary>With time-slicing a node offers more GPUs than it has, and NVIDIA's label gives the true count.</summary>
    public static long Gpus(NodeFact node) =>
        uint.TryParse(node.Labels.GetValueOrDefault("nvidia.com/gpu.count"), out var cards) ? cards : GpuResources.Sum(resource => node.Capacity.GetValueOrDefault(resource));
}
