using Microsoft.Extensions.Logging;
using Restow.Contracts.Facts;
using Restow.Hosting;
using Restow.Tables;

namespace Restow.Agent.Inventory;

/// <summary>Reads the agent's price file and OpenCost. A change goes out as a price event with the next delta.</summary>
internal sealed class PricePoller(PriceWatcher prices, ClusterInventory inventory, AgentSettings settings, TimeProvider time, ILogger log)
    : PeriodicWorker(settings.PriceInterval, time, log)
{
    protected override async Task WorkAsync(CancellationToken stopping)
    {
        while (!inventory.IsCurrent)
        {
            await Task.Delay(settings.RetryDelay, Time, stopping);
        }

        inventory.Cache.SetPrices(await prices.RefreshAsync(settings.Cluster, [.. inventory.Cache.Facts().OfType<NodeFact>()], stopping));
    }
}
