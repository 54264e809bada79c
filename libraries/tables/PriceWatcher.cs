using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Tables.Prices;

namespace Restow.Tables;

/// <summary>An agent's view of its price file and of OpenCost. Call it from one loop at a time.</summary>
internal sealed class PriceWatcher(string? priceFile, Uri? openCost, HttpClient http)
{
    private PriceTable? _table;
    private Dictionary<string, double> _live = [];

    /// <summary>How long OpenCost has for its whole answer.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>A source that fails keeps its last prices, and the feed says why it is stale.</summary>
    public async Task<PriceFeed> RefreshAsync(string cluster, IReadOnlyCollection<NodeFact> nodes, CancellationToken cancellation)
    {
        string?[] problems = [RefreshFile(), await RefreshOpenCostAsync(cancellation)];
        var (fromFile, fromFeed) = (new Dictionary<string, double>(), new Dictionary<string, double>());
        foreach (var node in nodes)
        {
            if (_table?.Find(node, cluster) is { } stated)
            {
                fromFile[node.Name] = stated.Hourly;
            }

            if (_live.TryGetValue(node.Name, out var live))
            {
                fromFeed[node.Name] = live;
            }
        }

        return new(fromFile, fromFeed, string.Join("; ", problems.OfType<string>()) is { Length: > 0 } reason ? reason : null);
    }

    // The file is read afresh each time: a mounted ConfigMap changes by swapping a link, which file watchers and dates can miss.
    private string? RefreshFile()
    {
        try
        {
            _table = priceFile is null ? null : PriceTable.Read(priceFile);
            return null;
        }
        catch (InputException fault)
        {
            return fault.Message;
        }
    }

    private async Task<string?> RefreshOpenCostAsync(CancellationToken cancellation)
    {
        if (openCost is null)
        {
            return null;
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        try
        {
            _live = await OpenCostMetrics.ReadAsync(http, openCost, deadline.Token);
            return null;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return "OpenCost did not answer in time";
        }
        catch (Exception fault) when (fault is HttpRequestException or IOException or InvalidDataException or InputException or NotSupportedException or InvalidOperationException)
        {
            return $"OpenCost failed: {fault.Message}";
        }
    }
}
