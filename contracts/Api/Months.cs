namespace Restow.Contracts.Api;

public static class Months
{
    /// <summary>What an hourly cost is multiplied by to give a monthly one, as cloud providers do.</summary>
    public const int Hours = 730;
}
