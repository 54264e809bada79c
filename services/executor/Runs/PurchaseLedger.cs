using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Executor.Runs;

/// <summary>Where each purchase of a run stands, and which have changed since they were stored.</summary>
/// <param name="planned">As approved. Only these are ever ordered.</param>
internal sealed class PurchaseLedger(IReadOnlyList<Purchase> planned, IEnumerable<PurchaseProgress> progress)
{
    private readonly List<PurchaseProgress> _progress = [.. progress];

    public IReadOnlyList<Purchase> Planned => planned;

    public IReadOnlyList<PurchaseProgress> All => _progress;

    public HashSet<int> Changed { get; } = [];

    public PurchaseProgress this[int id]
    {
        get => _progress[id];
        set
        {
            _progress[id] = value;
            Changed.Add(id);
        }
    }

    public List<int> Where(Func<PurchaseProgress, bool> wanted) =>
        [.. Enumerable.Range(0, _progress.Count).Where(id => wanted(_progress[id]))];
}
