using System.Diagnostics.Metrics;
using Restow.Contracts.Messages;
using Restow.Hosting.Telemetry;

namespace Restow.Planner.Metrics;

internal sealed class InventoryLag(IMeterFactory meters, TimeProvider time)
{
    private readonly Histogram<double> _lag = meters.Create(TelemetrySetup.MeterName).CreateHistogram(
        "restow_inventory_lag_seconds",
        description: "From an agent's seeing a change until the planner has it, for the oldest change of each delta.",
        advice: new InstrumentAdvice<double> { HistogramBucketBoundaries = [0.25, 0.5, 1, 2, 5, 15, 60] });

    public void Record(InventoryDelta delta)
    {
        if (delta.OldestChangeAt is { } seen)
        {
            _lag.Record(Math.Max(0, (time.GetUtcNow() - seen).TotalSeconds));
        }
    }
}
