using System.Globalization;
using Restow.Tables.Sheets;

namespace Restow.Tables.Prices;

/// <summary>The prices of one file by key. It refuses two prices for one key, and two currencies.</summary>
internal sealed class PriceRows<TKey>(IReadOnlyList<Row> rows, int column, char delimiter)
    where TKey : notnull
{
    private readonly NumberColumn _numbers = new(Measure.Price, rows.Select(row => row[column]), delimiter);
    private readonly Dictionary<TKey, (double Price, int Line)> _prices = [];

    /// <summary>Empty if no price names one.</summary>
    public string Currency { get; private set; } = "";

    public double? Find(TKey key) => _prices.TryGetValue(key, out var known) ? known.Price : null;

    public void Add(TKey key, Row row)
    {
        var price = Read(row);
        if (!_prices.TryAdd(key, (price, row.Line)) && _prices[key] is var earlier && earlier.Price != price)
        {
            throw row.Fault(string.Create(CultureInfo.InvariantCulture, $"the price is {price}, but line {earlier.Line} prices the same nodes at {earlier.Price}; keep one"));
        }
    }

    public double Read(Row row)
    {
        var (price, unit) = _numbers.Read(row, column);
        if (Measure.CurrencyIn(unit) is { Length: > 0 } currency)
        {
            Currency = Currency is "" || Currency == currency ? currency : throw row.Fault($"this price is in {currency}, and earlier ones are in {Currency}; use one currency");
        }

        return price;
    }
}
